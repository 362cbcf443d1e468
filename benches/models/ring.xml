<coupled xmlns="urn:evtick:1" name="Ring">
  <param name="size" value="100000"/>
  <part name="node" src="node.scxml" count="size"/>
  <for var="i" from="0" below="size"><connect from="node[i].out" to="node[(i + 1) % size].in"/></for>
</coupled>
