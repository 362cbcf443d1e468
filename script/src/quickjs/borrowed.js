// Calls a standard function for native code. Values come and go as lists of a kind and parts.
() => {
  const patterns = new Map();

  function pattern([source, flags], lastIndex) {
    const key = `${flags}/${source}`;
    if (patterns.size > 500) patterns.clear();
    if (!patterns.has(key)) patterns.set(key, new RegExp(source, flags));
    return Object.assign(patterns.get(key), { lastIndex });
  }

  function decode([kind, value, lastIndex]) {
    if (kind === "date") return new Date(value);
    return kind === "pattern" ? pattern(value, lastIndex) : kind === "function" ? decode : value;
  }

  function encode(value) {
    if (value === undefined) return ["undefined"];
    if (Object(value) !== value) return ["plain", value];
    if (value instanceof Iterator) return ["iterator"].concat(Array.from(value, encode));
    const entries = Object.entries(value).flatMap(([key, member]) => [key, encode(member)]);
    return [Array.isArray(value) ? "array" : "object"].concat(entries);
  }

  // The function is native code's, so that gets the arguments of each call.
  function replacement(text, method, wanted) {
    const pieces = ["replacement"];
    let done = 0;
    text[method](wanted, (...found) => {
      const start = found.find((part) => typeof part === "number");
      pieces.push(text.slice(done, start), found.map(encode));
      done = start + found[0].length;
      return "";
    });
    return pieces.concat(text.slice(done));
  }

  const holderOf = (owner) => (owner ? owner.split(".").reduce((outer, inner) => outer[inner], globalThis) : globalThis);

  // The function for primitives alone, which need no lists. It takes `this` first, and a date as its time.
  function direct(owner, name) {
    const member = holderOf(owner)[name];
    if (name === "Date") return (_, ...values) => new Date(...values).getTime();
    if (owner === "Date.prototype") return (time, ...values) => member.apply(new Date(time), values);
    return Function.prototype.call.bind(member);
  }

  function apply(owner, name, self, values) {
    if (name === "Date") return encode(new Date(...values).getTime());
    if (name === "RegExp") return ["plain", ((made) => [made.source, made.flags])(new RegExp(...values))];
    if (name.startsWith("replace") && values[1] === decode) return replacement(String(self), name, values[0]);
    const holder = holderOf(owner), member = Reflect.get(holder, name, self ?? holder);
    if (owner === "JSON") return ["plain", member(...values)];
    return encode(typeof member === "function" ? member.apply(self, values) : member);
  }

  function call(owner, name, encoded) {
    const values = encoded.map(decode), result = apply(owner, name, values[0], values.slice(1));
    return [result, ...values.map((value) => (value instanceof Date ? value.getTime() : value?.lastIndex))];
  }

  return { call, direct, plain: (value) => value };
};
