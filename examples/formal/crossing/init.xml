<Init xmlns="http://www.duniptechnologies.com/binding/Coupled">
  <Model name="TrafficLightNorth"><state>Red</state></Model>
  <Model name="TrafficLightSouth"><state>Red</state></Model>
  <Model name="TrafficLightEast"><state>Green</state></Model>
  <Model name="TrafficLightWest"><state>Green</state></Model>
  <Default><state>unclicked</state></Default>
</Init>
