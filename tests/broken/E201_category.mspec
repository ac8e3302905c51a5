outcome cost: USD { categories: drug = "Drug", care = "Care" }
strategy usual { cost.drugs += 900; cost.other += 10 }
