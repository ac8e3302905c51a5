param p: probability = 0.5 ~ beta(10, 90)
indicator risk = p
