// The toggle chart on SCION. Usage: node toggle.cjs CHART EVENTS
const scxml = require("@scion-scxml/scxml");

const [chart, events] = process.argv.slice(2);
scxml.pathToModel(chart, (error, model) => {
  if (error) throw error;
  model.prepare((error, prepared) => {
    if (error) throw error;
    const machine = new scxml.core.Statechart(prepared);
    machine.start();
    for (let sent = 0; sent < Number(events); sent += 1) machine.gen("toggle");
    const { leftCount, rightCount } = machine.getSnapshot()[3];
    console.log(JSON.stringify({ left: leftCount, right: rightCount }));
  });
});
