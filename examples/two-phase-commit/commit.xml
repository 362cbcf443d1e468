<!-- Two-phase commit without time. Each second the scheduler lets one thing happen, if it can. A message that has been
     sent may arrive any number of times, or never. -->
<coupled xmlns="urn:evtick:1" name="TwoPhaseCommit">
  <param name="managers" value="3"/>
  <part name="scheduler" src="scheduler.scxml"><with name="managers" value="managers"/></part>
  <part name="coordinator" src="coordinator.scxml"><with name="managers" value="managers"/></part>
  <part name="manager" src="manager.scxml" count="managers"/>
  <connect from="scheduler.decide" to="coordinator.decide"/>
  <connect from="scheduler.tell" to="coordinator.tell"/>
  <connect from="scheduler.prepare" to="manager[message].prepare" value="null"/>
  <connect from="scheduler.refuse" to="manager[message].refuse" value="null"/>
  <connect from="scheduler.vote" to="manager[message].vote" value="null"/>
  <connect from="manager.ready" to="coordinator.ready" value="sender"/>
  <connect from="coordinator.commit" to="manager[message].commit" value="null"/>
  <connect from="coordinator.abort" to="manager[message].abort" value="null"/>
</coupled>
