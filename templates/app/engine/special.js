// The special functions that JavaScript lacks. The tests compare them with scipy's.

const LOG_ROOT_TWO_PI = 0.5 * Math.log(2 * Math.PI);
const EPSILON = 1e-16;
const LARGE = 15; // from which Stirling's series has all its digits
const HUGE = 1e5; // from which two terms of Temme's expansion have

/** ln Γ(a) less Stirling's approximation. @param {number} a */
function stirlingError(a) {
  const x = 1 / (a * a);
  return (1 / 12 - x * (1 / 360 - x * (1 / 1260 - x * (1 / 1680 - x / 1188)))) / a;
}

/** @param {number} a @returns {number} */
export function logGamma(a) {
  if (!Number.isFinite(a)) return a;
  if (a === 1 || a === 2) return 0;
  if (a <= 0) {
    if (Number.isInteger(a)) return Infinity;
    return Math.log(Math.PI / Math.abs(Math.sin(Math.PI * a))) - logGamma(1 - a);
  }
  let [x, product] = [a, 1];
  while (x < LARGE) product *= x++;
  return (x - 0.5) * Math.log(x) - x + LOG_ROOT_TWO_PI + stirlingError(x) - Math.log(product);
}

/** d - ln(1 + d), with no lost digits for a small d. @param {number} d */
function excess(d) {
  if (Math.abs(d) > 0.25) return d - Math.log1p(d);
  let total = 0;
  for (let n = 30; n >= 2; n--) total = 1 / n - d * total;
  return d * d * total;
}

/** x^a e^-x / Γ(a). @param {number} a @param {number} x */
function gammaFactor(a, x) {
  if (a < LARGE || x < a / 2) return Math.exp(a * Math.log(x) - x - logGamma(a));
  return Math.exp(-a * excess((x - a) / a) - stirlingError(a)) * Math.sqrt(a / (2 * Math.PI));
}

/** The lower integral over `gammaFactor`, for x below a + 1. @param {number} a @param {number} x */
function lowerSeries(a, x) {
  let [term, total] = [1 / a, 1 / a];
  for (let n = 1; term > total * EPSILON; n++) {
    term *= x / (a + n);
    total += term;
  }
  return total;
}

/** Likewise the upper, by Legendre's continued fraction. @param {number} a @param {number} x */
function upperFraction(a, x) {
  let [b, c] = [x + 1 - a, Infinity];
  let d = 1 / b;
  let found = d;
  for (let n = 1; n < 100_000; n++) {
    const numerator = -n * (n - a);
    b += 2;
    d = 1 / (numerator * d + b);
    c = b + numerator / c;
    found *= c * d;
    if (Math.abs(c * d - 1) < 4 * EPSILON) break;
  }
  return found;
}

/** Both integrals for a huge shape. @param {number} a @param {number} x */
function byTemme(a, x) {
  const d = (x - a) / a;
  const eta = Math.sign(d) * Math.sqrt(2 * excess(d));
  const first = Math.abs(eta) < 1e-3 ? -1 / 3 + eta * (1 / 12 - (2 * eta) / 135) : 1 / d - 1 / eta;
  const second = -1 / 540 - eta * (1 / 288 - eta / 378);
  const rest = (Math.exp(-a * excess(d)) / Math.sqrt(2 * Math.PI * a)) * (first + second / a);
  const z = eta * Math.sqrt(a);
  return [normalCdf(z) - rest, normalCdf(-z) + rest];
}

/**
 * The regularised incomplete gamma functions: the lower, and the upper.
 * @param {number} a
 * @param {number} x
 * @returns {number[]}
 */
export function gammaIntegrals(a, x) {
  if (!(a >= 0 && x >= 0) || (a === x && (a === 0 || a === Infinity))) return [NaN, NaN];
  if (x === 0 || a === Infinity) return [0, 1];
  if (a === 0 || x === Infinity) return [1, 0];
  if (a > HUGE && Math.abs(x - a) < a / 2) return byTemme(a, x);
  if (x < a + 1) {
    const lower = gammaFactor(a, x) * lowerSeries(a, x);
    return [lower, 1 - lower];
  }
  const upper = gammaFactor(a, x) * upperFraction(a, x);
  return [1 - upper, upper];
}

/** ln of the normal tail beyond z, for z from 2 up. @param {number} z */
function logFarTail(z) {
  const half = (z * z) / 2;
  if (half === Infinity) return -Infinity;
  return -half - LOG_ROOT_TWO_PI + Math.log((z / 2) * upperFraction(0.5, half));
}

/** @param {number} z @returns {number} */
export function normalCdf(z) {
  if (Number.isNaN(z)) return NaN;
  if (Math.abs(z) < 2) {
    const half = (z * z) / 2;
    return 0.5 + (z / 2) * Math.exp(-half - LOG_ROOT_TWO_PI) * lowerSeries(0.5, half);
  }
  const tail = Math.exp(logFarTail(Math.abs(z)));
  return z < 0 ? tail : 1 - tail;
}

/** @param {number} z */
export function logNormalCdf(z) {
  return z <= -2 ? logFarTail(-z) : Math.log1p(-normalCdf(-z));
}
