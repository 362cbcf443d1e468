// Sets up a context, and gives the functions that the back end calls. Every instance runs this, so it is short.
(natives, systemNames, functionNames) => {
  const globals = globalThis, { defineProperty, freeze, getPrototypeOf, hasOwn } = Object;
  const { Array, ArrayBuffer, Boolean, Date, Error, Map, Number, RegExp, Set, String, TypeError } = globals;
  const hide = (name, value) => defineProperty(globals, name, { value, writable: true, configurable: true });
  const { pow } = Math, plainPrototype = Object.prototype, xml = Symbol.for("evtick.xml"), system = {}, sim = {};
  const power = (a, b) => (typeof a === "bigint" ? a ** b : pow(a, b));

  for (const field of ["now", "elapsed", "path", "bag"]) {
    defineProperty(sim, field, { get: () => natives.sim(field), enumerable: true });
  }
  defineProperty(sim, "log", { value: (label, value) => natives.console(tools, String(label), [value]) });
  hide("sim", freeze(sim));
  hide("rand", natives.rand);
  hide("In", natives.isIn);
  const logger = (method) => [method, (...values) => natives.console(tools, method === "log" ? "" : method, values)];
  hide("console", Object.fromEntries(["log", "info", "warn", "error", "debug"].map(logger)));
  hide("__object", Object);
  hide("__power", power);
  hide("__raise", (object, key, base = object[key]) => (exponent) => {
    const result = power(base, exponent);
    Reflect.set(Object(object), key, result);
    return result;
  });
  delete globals.SharedArrayBuffer;
  delete globals.Atomics;
  for (const name of systemNames) {
    const set = () => { throw new TypeError(`'${name}' is read-only`); };
    defineProperty(globals, name, { get: () => system[name], set, configurable: true });
  }
  functionNames.forEach((name, index) => hide(name, (...values) => natives.call(tools, index, values)));

  const tools = {
    eval,
    text: String,
    isXml: (value) => xml in value,
    has: (name) => hasOwn(globals, name),
    setEvent(event) { system._event = event && freeze(event); },
    setSession(id, name) {
      const scxml = freeze({ location: `#_scxml_${id}` });
      system._sessionid = id;
      system._name = name;
      system._ioprocessors = freeze({ "http://www.w3.org/TR/scxml/#SCXMLEventProcessor": scxml, scxml });
    },
    // The nearest thing to an object that a message can carry.
    plain(value) {
      if (typeof value !== "object") return typeof value === "bigint" ? Number(value) : null;
      if (getPrototypeOf(value) === plainPrototype) return value;
      if (xml in value) return value[xml]();
      if (Date && value instanceof Date) return value.toJSON();
      if (value instanceof Error || value instanceof RegExp || value instanceof String) return String(value);
      if (value instanceof Number || value instanceof Boolean) return value.valueOf();
      const isList = value instanceof Map || value instanceof Set || ArrayBuffer.isView(value) || Array.isArray(value);
      return isList ? Array.from(value) : value;
    },
  };
  return tools;
};
