let os = weibull_curve(shape: 1.2, scale: 3)
indicator treated = survival(os * 0.7, at: 5 years)
