param p ~ beta(2, 8)
let ill = 40
study unknown(n) { sizes: 50; side ~ binomial(n: n, p: p); admitted ~ binomial(n: side, p: p) }
study unclear(n) { sizes: 50; ill ~ binomial(n: n, p: p); dead ~ binomial(ill, p) }
study clear(n) { sizes: 50; ill ~ binomial(n: ill, p: p); dead ~ poisson(mean: ill * p); n ~ poisson(n) }
