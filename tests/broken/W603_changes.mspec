dim to = "well", "ill"
param price: GBP = 100
param moves ~ dirichlet(by to ("well": 90, "ill": 10), over: to)
indicator cost: GBP = price * moves[to: "ill"]
scenario dearer { price = price + 20% }
scenario worse { moves[to: "ill"] = 0.3 }
