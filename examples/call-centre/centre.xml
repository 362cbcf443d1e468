<!-- A day in a call centre. Calls and agents follow a table, members go first, and callers who wait too long hang up. -->
<coupled xmlns="urn:evtick:1" name="CallCentre">
  <param name="day" src="day.csv"/>
  <param name="extra" value="0"/>
  <out name="answered"/>
  <out name="missed"/>

  <part name="callers" src="lib:source">
    <with name="rates" value="day"/>
    <with name="column" value="'calls'"/>
    <with name="fields" value="{priority: {choice: [0, 1], weights: [1, 4]}}"/>
  </part>
  <part name="roster" src="lib:schedule">
    <with name="rows" value="day.map(row => ({time: row.time, value: row.agents + extra}))"/>
  </part>
  <part name="agents" src="lib:pool">
    <with name="time" value="{exponential: 240}"/>
    <with name="patience" value="{exponential: 120}"/>
    <with name="target" value="20"/>
  </part>

  <connect from="callers.job" to="agents.job"/>
  <connect from="roster.out" to="agents.servers"/>
  <connect from="agents.done" to="answered"/>
  <connect from="agents.abandoned" to="missed"/>
</coupled>
