model "M"
person frailty ~ uniform(0.5, 1.5)
outcome cost: USD
strategy usual { cost += 100 * frailty }
indicator spread = cost / frailty
