dim visit: bands = 0, 6, 12
let died = by visit (0: 0, 6: 0.2, 12: 0.35)
indicator alive = survival(steps_curve(died, over: visit, unit: 1 month), at: 9 months)
