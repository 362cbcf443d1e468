<!-- The crossing of Dahmani, Ali and Boubekeur (2020). docs/xml-devs.md says where it departs from their text. -->
<Coupled xmlns="http://www.duniptechnologies.com/binding/Coupled" modelName="TrafficLightSystem">
  <Couplings>
    <IC><src>Pedestrian1</src><outport>outport2</outport><dest>Street1</dest><inport>stop</inport></IC>
    <IC><src>Pedestrian1</src><outport>outport2</outport><dest>Street2</dest><inport>go</inport></IC>
    <IC><src>Pedestrian2</src><outport>outport2</outport><dest>Street1</dest><inport>go</inport></IC>
    <IC><src>Pedestrian2</src><outport>outport2</outport><dest>Street2</dest><inport>stop</inport></IC>
  </Couplings>
  <Children>
    <Coupled modelName="Street1">
      <Couplings>
        <EIC><src>Street1</src><outport>go</outport><dest>TrafficLightNorth</dest><inport>inport2</inport></EIC>
        <EIC><src>Street1</src><outport>go</outport><dest>TrafficLightSouth</dest><inport>inport2</inport></EIC>
        <EIC><src>Street1</src><outport>stop</outport><dest>TrafficLightNorth</dest><inport>inport3</inport></EIC>
        <EIC><src>Street1</src><outport>stop</outport><dest>TrafficLightSouth</dest><inport>inport3</inport></EIC>
        <IC><src>TrafficLightSouth</src><outport>outport1</outport><dest>TrafficLightNorth</dest><inport>inport1</inport></IC>
      </Couplings>
      <Children>
        <Atomic modelName="TrafficLightNorth" src="light.xml"/>
        <Atomic modelName="TrafficLightSouth" src="light.xml"/>
      </Children>
      <Inports><inport>go</inport><inport>stop</inport></Inports>
      <Outports/>
    </Coupled>
    <Coupled modelName="Street2">
      <Couplings>
        <EIC><src>Street2</src><outport>go</outport><dest>TrafficLightEast</dest><inport>inport2</inport></EIC>
        <EIC><src>Street2</src><outport>go</outport><dest>TrafficLightWest</dest><inport>inport2</inport></EIC>
        <EIC><src>Street2</src><outport>stop</outport><dest>TrafficLightEast</dest><inport>inport3</inport></EIC>
        <EIC><src>Street2</src><outport>stop</outport><dest>TrafficLightWest</dest><inport>inport3</inport></EIC>
        <IC><src>TrafficLightWest</src><outport>outport1</outport><dest>TrafficLightEast</dest><inport>inport1</inport></IC>
      </Couplings>
      <Children>
        <Atomic modelName="TrafficLightEast" src="light.xml"/>
        <Atomic modelName="TrafficLightWest" src="light.xml"/>
      </Children>
      <Inports><inport>go</inport><inport>stop</inport></Inports>
      <Outports/>
    </Coupled>
    <Atomic modelName="Pedestrian1" src="pedestrian1.xml"/>
    <Atomic modelName="Pedestrian2" src="pedestrian2.xml"/>
  </Children>
  <Inports/>
  <Outports/>
</Coupled>
