<!-- Presses the button after 70 units, and holds it for one. -->
<Atomic xmlns="http://www.duniptechnologies.com/binding/Coupled" modelName="Pedestrian2">
  <inports/>
  <states><state>unclicked</state><state>clicked</state></states>
  <outports><outport>outport1</outport><outport>outport2</outport></outports>
  <deltint>
    <transition><StartState>unclicked</StartState><NextState>clicked</NextState></transition>
    <transition><StartState>clicked</StartState><NextState>unclicked</NextState></transition>
  </deltint>
  <deltext/>
  <TimeAdvance>
    <ta><state>unclicked</state><timeout>70</timeout></ta>
    <ta><state>clicked</state><timeout>1</timeout></ta>
  </TimeAdvance>
  <lambdas>
    <lambda><state>clicked</state><outport>outport1</outport><message>Clicked</message></lambda>
    <lambda><state>unclicked</state><outport>outport2</outport><message>Clicked</message></lambda>
  </lambdas>
</Atomic>
