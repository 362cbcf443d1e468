<!-- Steps of 0.1 and 0.3 must meet exactly, also across a nested model, and so make confluent transitions. -->
<coupled xmlns="urn:evtick:1" name="Ties">
  <out name="total"/>
  <part name="inner">
    <coupled name="Inner">
      <out name="out"/>
      <part name="source" src="../../examples/formal/generator.xml" count="2">
        <with name="period" value="[0.1, 0.7][index]"/>
        <with name="jobs" value="40"/>
      </part>
      <connect from="source.out" to="out"/>
    </coupled>
  </part>
  <part name="adder">
    <atomic name="Adder">
      <in name="in"/>
      <out name="out"/>
      <var name="sum" value="0"/>
      <var name="sigma" value="0.3"/>
      <external>
        <case when="value % 2 == 0"><next var="sum" value="sum + value"/><next var="sigma" value="sigma - e"/></case>
      </external>
      <internal><case><next var="sigma" value="0.3"/></case></internal>
      <confluent><case><next var="sum" value="sum - bag.length"/><next var="sigma" value="0.3"/></case></confluent>
      <output><case><emit port="out" value="{sum: sum, at: sim.now, by: sim.path}"/></case></output>
    </atomic>
  </part>
  <connect from="inner.out" to="adder.in"/>
  <connect from="adder.out" to="total"/>
</coupled>
