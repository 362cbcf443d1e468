<!-- For parts and couplings that are made of nodes and a network. -->
<coupled xmlns="urn:evtick:1" name="Frame">
  <param name="n" value="3"/>
  <param name="mtu" value="1500"/>
  <part name="node" src="node.scxml" count="n"/>
  <part name="net" src="lib:delay"/>
  <?fragment?>
</coupled>
