/**
 * A value from a sampler such as {exponential: 2} or {field: 'size'}. What is no object stands for itself.
 * @param {any} from
 * @param {any} job
 * @returns {any}
 */
function draw(from, job) {
  if (typeof from !== "object" || from === null) return from;
  if (from.exponential !== undefined) return rand.exponential(from.exponential);
  if (from.field !== undefined) {
    if (job?.[from.field] === undefined) throw `the job ${JSON.stringify(job)} has no field '${from.field}'`;
    return draw(job[from.field], job);
  }
  if (from.uniform) return rand.uniform(from.uniform[0], from.uniform[1]);
  if (from.erlang) return rand.erlang(from.erlang[0], from.erlang[1]);
  if (from.normal) return rand.normal(from.normal[0], from.normal[1]);
  if (from.lognormal) return rand.lognormal(from.lognormal[0], from.lognormal[1]);
  if (from.triangular) return rand.triangular(from.triangular[0], from.triangular[1], from.triangular[2]);
  if (from.gamma) return rand.gamma(from.gamma[0], from.gamma[1]);
  if (from.weibull) return rand.weibull(from.weibull[0], from.weibull[1]);
  if (from.integer) return rand.integer(from.integer[0], from.integer[1]);
  if (from.poisson !== undefined) return rand.poisson(from.poisson);
  if (from.bernoulli !== undefined) return rand.bernoulli(from.bernoulli);
  if (from.empirical) return from.weights ? rand.empirical(from.empirical, from.weights) : rand.empirical(from.empirical);
  if (from.choice) return draw(from.weights ? rand.choice(from.choice, from.weights) : rand.choice(from.choice), job);
  throw `${JSON.stringify(from)} is no sampler, such as {exponential: 2}, {uniform: [1, 3]} or {field: 'size'}`;
}

/**
 * As `draw`, for a number of seconds.
 * @param {any} from
 * @param {any} job
 * @param {string} parameter
 * @returns {number}
 */
function duration(from, job, parameter) {
  const seconds = draw(from, job);
  if (typeof seconds === "number" && seconds >= 0) return seconds;
  throw `${parameter} must give a number from 0, but ${JSON.stringify(from)} gave ${JSON.stringify(seconds)}`;
}
