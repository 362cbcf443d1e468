<!-- Nodes elect a leader as in Raft, over a network that delays messages and loses some. -->
<coupled xmlns="urn:evtick:1" name="Election">
  <param name="size" value="50"/>
  <part name="node" src="node.scxml" count="size">
    <with name="me" value="index"/>
    <with name="size" value="size"/>
  </part>
  <part name="network" src="lib:lossy-channel">
    <with name="loss" value="0.05"/>
    <with name="time" value="0.002"/>
    <with name="jitter" value="0.008"/>
  </part>

  <connect from="node.out" to="network.in"/>
  <connect from="network.out" to="node[message.to].ask" when="message.kind === 'ask'"/>
  <connect from="network.out" to="node[message.to].vote" when="message.kind === 'vote'"/>
  <connect from="network.out" to="node[message.to].heartbeat" when="message.kind === 'heartbeat'"/>
  <connect from="network.out" to="node[message.to].ack" when="message.kind === 'ack'"/>
</coupled>
