model "m" { discount: 3% }
outcome cost: USD
strategy usual { cost += present_value(100, after: 5 years) after 5 years }
