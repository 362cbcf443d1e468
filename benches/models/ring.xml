<coupled xmlns="urn:evtick:1" name="Ring">
  <param name="size" value="100000"/>
  <part name="node" count="size">
    <scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0" datamodel="ecmascript" name="Node">
      <ev:in name="in"/>
      <ev:out name="out"/>
      <datamodel><data id="heard" expr="0"/></datamodel>
      <state id="running">
        <onentry><ev:sleep for="rand.exponential(1)"/></onentry>
        <transition event="evTick" target="running"><ev:emit port="out" value="1"/></transition>
        <transition event="in"><assign location="heard" expr="heard + 1"/></transition>
      </state>
    </scxml>
  </part>
  <for var="i" from="0" below="size"><connect from="node[i].out" to="node[(i + 1) % size].in"/></for>
</coupled>
