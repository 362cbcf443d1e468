<!-- Two generators are synchronised before a processor: a pair leaves when the later of its halves arrives. -->
<coupled xmlns="urn:evtick:1" name="JoinedGenerators">
  <out name="done"/>

  <part name="fast" src="generator.xml"><with name="period" value="3"/></part>
  <part name="slow" src="generator.xml"><with name="period" value="4"/><with name="first" value="101"/></part>
  <part name="join">
    <atomic name="Join">
      <in name="in1"/>
      <in name="in2"/>
      <out name="out"/>
      <var name="phase" value="'passive'"/>
      <var name="left" type="list" value="[]"/>
      <var name="right" type="list" value="[]"/>

      <external>
        <activity>
          <expansion port="in1"><set-state var="left" value="left.concat([value])"/></expansion>
          <expansion port="in2"><set-state var="right" value="right.concat([value])"/></expansion>
          <set-state var="phase" value="'waiting'"/>
        </activity>
      </external>

      <output>
        <activity><make-content port="out" value="[left[0], right[0]]"/></activity>
      </output>

      <internal>
        <activity>
          <set-state var="left" value="left.slice(1)"/>
          <set-state var="right" value="right.slice(1)"/>
          <set-state var="phase" value="left.length + right.length > 0 ? 'waiting' : 'passive'"/>
        </activity>
      </internal>

      <advance>
        <activity>
          <decision name="paired"/>
          <set-sigma name="now" value="0"/>
          <set-sigma name="never" value="Infinity"/>
          <flow from="paired" to="now" when="left.length > 0 &amp;&amp; right.length > 0"/>
          <flow from="paired" to="never" when="else"/>
        </activity>
      </advance>
    </atomic>
  </part>
  <part name="processor" src="queue/activities.xml"><with name="processing_time" value="1"/></part>

  <connect from="fast.out" to="join.in1"/>
  <connect from="slow.out" to="join.in2"/>
  <connect from="join.out" to="processor.in"/>
  <connect from="processor.out" to="done"/>
</coupled>
