<!-- One level of DEVStone. Send one message to each input at time 0. -->
<coupled xmlns="urn:evtick:1" name="Devstone">
  <param name="kind" value="'HI'"/>
  <param name="width" value="10"/>
  <param name="depth" value="10"/>
  <in name="in1"/> <in name="in2"/>
  <out name="out1"/> <out name="out2"/>

  <if cond="depth == 1">
    <part name="core" src="stone.scxml"/>
    <connect from="in1" to="core.in"/>
    <connect from="core.out" to="out1"/>
  </if>

  <if cond="depth > 1">
    <part name="child" src="devstone.xml">
      <with name="kind" value="kind"/>
      <with name="width" value="width"/>
      <with name="depth" value="depth - 1"/>
    </part>
    <connect from="in1" to="child.in1"/>
    <connect from="child.out1" to="out1"/>
    <part name="row" src="stone.scxml" count="width - 1"/>

    <if cond="kind == 'LI' || kind == 'HI'"><connect from="in1" to="row.in"/></if>
    <if cond="kind == 'HI' || kind == 'HO'">
      <for var="i" from="1" below="width - 1"><connect from="row[i - 1].out" to="row[i].in"/></for>
    </if>
    <if cond="kind == 'HO'">
      <connect from="in1" to="child.in2"/>
      <connect from="in2" to="row.in"/>
      <connect from="row.out" to="out2"/>
    </if>

    <if cond="kind == 'HOmod'">
      <!-- The further rows form a triangle. Member i of its row r is more[r * width + i]. -->
      <connect from="in2" to="row.in"/>
      <connect from="row.out" to="child.in2"/>
      <for var="r" from="0" below="width - 1">
        <for var="i" from="0" below="width - 1 - r">
          <part name="more[r * width + i]" src="stone.scxml"/>
          <if cond="r == 0"><connect from="more[i].out" to="row.in"/></if>
          <if cond="r > 0"><connect from="more[r * width + i].out" to="more[(r - 1) * width + i + 1].in"/></if>
        </for>
        <connect from="in2" to="more[r * width].in"/>
      </for>
    </if>
  </if>
</coupled>
