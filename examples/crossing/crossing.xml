<!-- Two lights pass the right of way back and forth. A pedestrian's button cuts a road's green short. -->
<coupled xmlns="urn:evtick:1" name="Crossing">
  <in name="button"/>
  <in name="sideButton"/>

  <part name="main" src="light.scxml">
    <with name="goesFirst" value="true"/>
    <with name="greenTime" value="30"/>
  </part>
  <part name="side" src="light.scxml"><with name="greenTime" value="10"/></part>

  <connect from="button" to="main.yield"/>
  <connect from="sideButton" to="side.yield"/>
  <connect from="main.clear" to="side.go"/>
  <connect from="side.clear" to="main.go"/>
</coupled>
