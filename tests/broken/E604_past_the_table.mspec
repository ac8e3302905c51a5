dim visit: bands = 0, 6, 12
let km = steps_curve(by visit (0: 1, 6: 0.8, 12: 0.65), over: visit, unit: 1 month)
indicator alive = survival(km, at: 5 years)
