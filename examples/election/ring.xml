<!-- Chang and Roberts' election on a ring. Each replication deals the nodes new ids. -->
<coupled xmlns="urn:evtick:1" name="Election">
  <param name="n" value="20"/>
  <part name="node" src="node.scxml" count="n"><with name="id" value="rand.uniform(0, 1)"/></part>
  <part name="network" src="lib:delay"><with name="time" value="0.01"/><with name="poisson" value="true"/></part>

  <connect from="node.claim" to="network.in" value="{kind: 'claim', id: message, to: (sender + 1) % n}"/>
  <connect from="node.result" to="network.in" value="{kind: 'result', id: message, to: (sender + 1) % n}"/>
  <connect from="network.out" to="node[message.to].claim" when="message.kind == 'claim'" value="message.id"/>
  <connect from="network.out" to="node[message.to].result" when="message.kind == 'result'" value="message.id"/>
</coupled>
