// Puts `Date` on the model's clock, and makes local time UTC.
(natives) => {
  const Real = Date, { prototype, UTC, parse: parseLocal } = Real;
  const now = () => Math.floor(Math.round(natives.sim("now") * 1e6) / 1e3);

  function parse(value) {
    const text = String(value).trim();
    const isIsoDate = /^([+-]\d\d)?\d{4}(-\d\d){0,2}$/.test(text);
    const hasZone = /\dZ$|\b(Z|UTC?|GMT|[ECMP][SD]T|[CEW]ES?T)\b|:\d\d(\.\d+)?\s*[+-]\d\d/i.test(text);
    return parseLocal(isIsoDate || hasZone ? text : text + (/\dT\d/.test(text) ? "Z" : " GMT"));
  }

  function instant(parts) {
    if (parts.length !== 1) return parts.length === 0 ? now() : UTC(...parts);
    if (parts[0] instanceof Real) return parts[0].getTime();
    const primitive = Object(parts[0]) === parts[0] ? parts[0].valueOf() : parts[0];
    return typeof primitive === "string" || Object(primitive) === primitive ? parse(primitive) : primitive;
  }

  function ModelDate(...parts) {
    return new.target ? Reflect.construct(Real, [instant(parts)], new.target) : new Real(now()).toString();
  }

  for (const unit of ["FullYear", "Month", "Date", "Hours", "Minutes", "Seconds", "Milliseconds"]) {
    prototype[`get${unit}`] = prototype[`getUTC${unit}`];
    prototype[`set${unit}`] = prototype[`setUTC${unit}`];
  }
  const format = (pattern) =>
    function () {
      return this.toUTCString().replace(/^(\w+), (\d+) (\w+) (\S+) (\S+) GMT$/, pattern);
    };
  Object.assign(prototype, {
    constructor: ModelDate,
    getDay: prototype.getUTCDay,
    getTimezoneOffset() { return this.getTime() * 0 + 0; },
    getYear() { return this.getUTCFullYear() - 1900; },
    setYear(year) { return this.setUTCFullYear(year >= 0 && year < 100 ? 1900 + year : year); },
  });
  prototype.toString = prototype.toLocaleString = format("$1 $3 $2 $4 $5 GMT+0000");
  prototype.toDateString = prototype.toLocaleDateString = format("$1 $3 $2 $4");
  prototype.toTimeString = prototype.toLocaleTimeString = format("$5 GMT+0000");
  globalThis.Date = Object.assign(ModelDate, { prototype, now, parse, UTC });
};
