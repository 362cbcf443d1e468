<!-- Callers with three kinds of question wait for an agent who can answer it, or hang up. -->
<coupled xmlns="urn:evtick:1" name="CallCentre">
  <param name="topics" value="[{name: 'orders', perHour: 110}, {name: 'billing', perHour: 70}, {name: 'faults', perHour: 50}]"/>
  <param name="teams" value="[['orders'], ['orders', 'billing'], ['billing', 'faults'], ['orders', 'billing', 'faults']]"/>

  <part name="callers" src="callers.scxml" count="topics.length">
    <with name="topic" value="topics[index].name"/>
    <with name="perHour" value="topics[index].perHour"/>
  </part>
  <part name="switchboard" src="switchboard.scxml"/>
  <part name="agent" src="agent.scxml" count="24"><with name="skills" value="teams[index % teams.length]"/></part>

  <connect from="callers.call" to="switchboard.call"/>
  <connect from="agent.ready" to="switchboard.ready" value="{agent: sender, skills: message}"/>
  <connect from="switchboard.connect" to="agent[message.agent].call" value="message.call"/>
</coupled>
