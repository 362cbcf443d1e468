// What translated action code stands on. A chart gets the pieces that it needs, without their types.
// Blank lines part the pieces, and every name starts with `$`, so that none is that of a user's variable.
// Generated code calls them. They compare as the action languages do, and their `var`s are variables of the chart.
/* eslint eqeqeq: "off", no-var: "off", no-unused-vars: ["error", {"varsIgnorePattern": "^[$]"}] */
/* global $self, $links, $place, $opposite, sim, console */

/** @typedef {{$class: string, $id: string, $path?: string, $index?: number, $whole?: Thing}} Thing */

/** @typedef {{caller: Run | null, then: any, tokens: any[], open: number, isOver: boolean, result?: any}} Run */

/** What is sent when this step ends. @type {any[]} */
var $outbox = [];

/** One field of an event's data. A bare value stands for any. @type {(data: any, name: string, absent: any) => any} */
function $field(data, name, absent) {
  return (typeof data == 'object' && !Array.isArray(data) ? data?.[name] : data) ?? absent;
}

/** A parameter, or the function that the host has put in its place. @type {(answer: any) => any} */
function $ask(answer) {
  return typeof answer == 'function' ? answer() : answer;
}

/** In UML, one value is a sequence too. @type {(value: any) => any[]} */
function $list(value) {
  return Array.isArray(value) ? value : value == null ? [] : [value];
}

/** Data is copied, and objects are not. @type {(value: any) => any} */
function $copy(value) {
  if (Array.isArray(value)) return value.map((item) => $copy(item));
  if (value === null || typeof value != 'object' || value.$id) return value;
  const copy = Object.assign({}, value);
  for (const name of Object.keys(copy)) copy[name] = $copy(copy[name]);
  return copy;
}

/** Objects are equal if they are the same one, and data if it is alike. @type {(one: any, other: any) => boolean} */
function $equal(one, other) {
  if (one == null || other == null || typeof one != 'object') return one == other;
  if (one.$id) return one.$id == other.$id;
  const names = Object.keys(one);
  return names.length == Object.keys(other).length && names.every((name) => $equal(one[name], other[name]));
}

/** @type {(list: any[], value: any) => number} */
function $indexOf(list, value) {
  return list.findIndex((item) => $equal(item, value));
}

/** @type {(list: any[], value: any) => boolean} */
function $remove(list, value) {
  const index = $indexOf(list, value);
  return index >= 0 && list.splice(index, 1).length > 0;
}

/** Without `end`. @type {(start: number, end: number, step: number) => number[]} */
function $range(start, end, step) {
  const list = [];
  for (let value = start; step > 0 ? value < end : value > end; value += step) list.push(value);
  return list;
}

/** C's printf. @type {(format: string, values: any[]) => string} */
function $format(format, values) {
  let [text, at, used] = ['', 0, 0];
  while (at < format.length) {
    if (format[at] != '%' || format[at + 1] == '%') {
      text += format[at];
      at += format[at] == '%' ? 2 : 1;
      continue;
    }
    const start = at + 1;
    for (at = start; '-+ #.0123456789'.includes(format[at] ?? '?'); ) at++;
    const [width, digits] = format.slice(start, at).split('.');
    while ('lhz'.includes(format[at] ?? '?')) at++;
    const kind = format[at++];
    const value = kind == 'n' ? '\n' : values[used++];
    let shown = String('diu'.includes(kind) ? Math.trunc(Number(value)) : value);
    if (kind == 'f') shown = Number(value).toFixed(Number(digits ?? 6));
    if (kind == 'x') shown = Number(value).toString(16);
    if (kind == 'X') shown = Number(value).toString(16).toUpperCase();
    const size = Math.abs(parseInt(width) || 0);
    text += width[0] == '-' ? shown.padEnd(size) : shown.padStart(size, width[0] == '0' ? '0' : ' ');
  }
  return text;
}

/** @type {(text: any) => void} */
function $print(text) {
  const line = String(text).trimEnd();
  if (line) console.log(line);
}

/** @type {(port: string, value: any) => void} */
function $emit(port, value) {
  $outbox.push({ port, value: $copy(value) });
}

/** @type {(event: string, value: any) => void} */
function $raise(event, value) {
  $outbox.push({ event, value });
}

/** An event for this object, which is also the handle of its timer. @type {(delay: number, event: string, value: any) => any} */
function $later(delay, event, value) {
  const letter = { event, value: $copy(value), delay, id: '' };
  $outbox.push(letter);
  return letter;
}

/** The timers that repeat. @type {any[]} */
var $periods = [];

/** @type {(period: number, event: string, value: any) => any} */
function $every(period, event, value) {
  const number = $periods.length;
  $periods.push({ period, event, value, next: $later(period, 'uml_period', number) });
  return { number };
}

/** @type {(number: number) => void} */
function $repeat(number) {
  const timer = $periods[number];
  timer.next = $later(timer.period, 'uml_period', number);
  $raise(timer.event, timer.value);
}

/** @type {(timer: any) => boolean} */
function $cancel(timer) {
  if (timer) $outbox.push({ cancel: timer.event ? timer : $periods[timer.number].next });
  return Boolean(timer);
}

/** @type {(receivers: any, signal: string, value: any) => void} */
function $send(receivers, signal, value) {
  for (const to of $list(receivers)) {
    if (to.$id == $self.$id) $later(0, signal, value);
    else if (to.$path) $outbox.push({ port: signal, to, value: $copy(value) });
  }
}

/** The message that a letter leaves as. @type {(letter: any) => any} */
function $message(letter) {
  if (!letter.to) return letter.value;
  const index = (letter.to.$whole ?? letter.to).$index;
  const message = Object.assign({ to: letter.to.$path }, index === undefined ? {} : { index });
  return letter.value === null ? message : Object.assign(message, { data: letter.value });
}

/** How many objects this one has made. @type {number} */
var $made = 0;

/** @type {(name: string) => Thing} */
function $thing(name) {
  return { $class: name, $id: `${sim.path}#${++$made}` };
}

/** The passive objects that this one has made, if any code asks for instances. @type {Thing[]} */
var $extent = [];

/** The active objects that this one has made, and those that its maker knew. @type {Thing[]} */
var $known = [];

/** @type {(classes: string[]) => Thing[]} */
function $instances(classes) {
  return $extent.concat($known).filter((thing) => classes.includes(thing.$class));
}

/** The data of the `uml_create` that has yet to leave for an object. @type {(thing: Thing) => any} */
function $birth(thing) {
  return $outbox.find((letter) => letter.port == 'uml_create' && letter.to.$id == thing.$id)?.value;
}

/** A new active object, which starts when this step ends. @type {(name: string, values: any[]) => Thing} */
function $create(name, values) {
  const to = Object.assign($thing(name), { $path: name });
  $place(to);
  $outbox.push({ port: 'uml_create', to, value: { self: to, values: $copy(values), set: {}, links: [] }, isFirst: true });
  return to;
}

/** How many objects of each class have joined. @type {Record<string, number>} */
var $joined = {};

/** The index of the next object of a class. @type {(name: string) => number} */
function $join(name) {
  const index = $joined[name] ?? 0;
  $joined[name] = index + 1;
  $outbox.push({ join: name, index, isFirst: true });
  return index;
}

/** The new objects whose index `main` has yet to tell. @type {Thing[]} */
var $unplaced = [];

/** The requests for those indices. @type {any[]} */
var $requests = [];

/** For how many cycles letters wait, so that new objects start before their first signal comes. @type {number} */
var $pause = 0;

/** @type {() => boolean} */
function $hasLetters() {
  return $requests.length > 0 || ($outbox.length > 0 && $unplaced.length == 0 && $pause == 0);
}

/** @type {() => any[]} */
function $letters() {
  if ($requests.length > 0) return $requests.splice(0);
  const first = $outbox.filter((letter) => letter.isFirst);
  if (first.length == 0) return $outbox.splice(0);
  $outbox = $outbox.filter((letter) => !letter.isFirst);
  $pause = 3;
  return [...first, { event: 'uml_resume', delay: 0 }];
}

/** @type {() => void} */
function $resume() {
  if (--$pause > 0) $requests.push({ event: 'uml_resume', delay: 0 });
}

/** Sets an attribute of another active object. @type {(thing: Thing, name: string, value: any) => void} */
function $set(thing, name, value) {
  const birth = $birth(thing);
  if (birth) birth.set[name] = $copy(value);
  else $send(thing, 'uml_set', { [name]: value });
}

/** @type {(thing: Thing | null, end: string) => Thing[]} */
function $linked(thing, end) {
  return ($links[thing?.$id ?? '']?.[end] ?? []).slice();
}

/** A part of another active object. @type {(whole: Thing, name: string, type: string) => Thing} */
function $part(whole, name, type) {
  const [path, outer] = [whole.$path == 'self' ? name : `${whole.$path}.${name}`, whole.$whole ?? whole];
  return { $class: type, $id: outer.$index === undefined ? path : `${path}#${outer.$index}`, $path: path, $whole: outer };
}

/** Notes one link, or its end, in both directions. @type {(change: any) => void} */
function $note(change) {
  for (const [from, end, to] of [[change.from, change.end, change.to], [change.to, change.opposite, change.from]]) {
    const ends = ($links[from.$id] ??= {});
    $remove((ends[end] ??= []), to);
    if (change.isLinked) ends[end].push(to);
  }
}

/** Makes or removes a link, and tells the active objects at its ends. @type {(change: any) => void} */
function $change(change) {
  $note(change);
  for (const thing of [change.from, change.to].filter((thing) => thing.$path && thing.$id != $self.$id)) {
    const birth = $birth(thing);
    if (birth) birth.links.push(change);
    else $send(thing, 'uml_link', change);
  }
}

/** @type {(from: Thing, end: string, others: any, opposite: string) => void} */
function $link(from, end, others, opposite) {
  for (const to of $list(others)) $change({ from, end, to, opposite, isLinked: true });
}

/** @type {(from: Thing, end: string, others: any, opposite: string) => void} */
function $unlink(from, end, others, opposite) {
  for (const to of $list(others)) $change({ from, end, to, opposite, isLinked: false });
}

/** @type {(from: Thing, end: string, others: any, opposite: string) => void} */
function $relink(from, end, others, opposite) {
  $unlink(from, end, $linked(from, end), opposite);
  $link(from, end, others, opposite);
}

/** Removes an object from its links, and from among the instances. @type {(thing: Thing) => void} */
function $forget(thing) {
  for (const end of Object.keys($links[thing.$id] ?? {})) $unlink(thing, end, $linked(thing, end), $opposite(end));
  delete $links[thing.$id];
  $remove($extent, thing);
}

/** One execution of an activity. @type {(caller: Run | null, then: any) => Run} */
function $run(caller, then) {
  if (caller) caller.open++;
  return { caller, then, tokens: [], open: 0, isOver: false };
}

/** Offers a token to one input of a node. @type {(run: Run, node: any, value: any, input: number) => void} */
function $pass(run, node, value, input) {
  run.tokens.push({ node, value, input });
}

/** One token of each input, once all have one. `kept` inputs are not used up. @type {(held: any[][], value: any, input: number, kept: number[]) => any[] | null} */
function $gather(held, value, input, kept) {
  if (kept.includes(input)) held[input] = [value];
  else held[input].push(value);
  if (held.some((tokens) => tokens.length == 0)) return null;
  return held.map((tokens, number) => (kept.includes(number) ? tokens[0] : tokens.shift()));
}

/** Moves the tokens until all wait. With none left, the activity is over. @type {(run: Run) => void} */
function $advance(run) {
  while (run.tokens.length > 0 && !run.isOver) {
    const token = run.tokens.shift();
    token.node(token.value, token.input);
  }
  if (run.open == 0) $finish(run);
}

/** What activities wait for: a time, or events. @type {any[]} */
var $waits = [];

/** @type {(run: Run | null) => boolean} */
function $isOver(run) {
  return run !== null && (run.isOver || $isOver(run.caller));
}

/** @type {(run: Run) => void} */
function $abort(run) {
  run.isOver = true;
  for (const wait of $waits) if (wait.timer && $isOver(wait.run)) $outbox.push({ cancel: wait.timer });
  $waits = $waits.filter((wait) => !$isOver(wait.run));
}

/** @type {(run: Run) => void} */
function $finish(run) {
  if ($isOver(run)) return;
  $abort(run);
  if (run.caller) run.caller.open--;
  if (run.then) run.then(run);
}

/** How many timers activities have set. @type {number} */
var $timers = 0;

/** @type {(run: Run, delay: number, then: any) => void} */
function $sleep(run, delay, then) {
  run.open++;
  $waits.push({ run, then, events: [], timer: $later(delay, 'uml_wake', ++$timers) });
}

/** @type {(run: Run, events: string[], then: any) => void} */
function $accept(run, events, then) {
  run.open++;
  $waits.push({ run, then, events });
}

/** @type {(event: string, value: any) => any} */
function $waitFor(event, value) {
  return $waits.find((wait) => wait.events.includes(event) || (event == 'uml_wake' && wait.timer?.value == value));
}

/** @type {(event: string, value: any) => void} */
function $wake(event, value) {
  const wait = $waitFor(event, value);
  $waits.splice($waits.indexOf(wait), 1);
  wait.run.open--;
  wait.then(value);
  $advance(wait.run);
}
