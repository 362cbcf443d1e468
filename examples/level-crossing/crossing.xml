<!-- A road crosses two tracks. A sensor on each tells the controller of a train `warning` seconds or more ahead. -->
<coupled xmlns="urn:evtick:1" name="LevelCrossing">
  <param name="tracks" value="2"/>
  <param name="warning" value="17"/>
  <part name="train" src="train.scxml" count="tracks"><with name="warning" value="warning"/></part>
  <part name="controller" src="controller.scxml"/>
  <part name="gate" src="gate.scxml"/>
  <connect from="train.approach" to="controller.approach"/>
  <connect from="train.leave" to="controller.leave"/>
  <connect from="controller.lower" to="gate.lower"/>
  <connect from="controller.raise" to="gate.raise"/>
</coupled>
