<!-- Each task goes whole to a server that is free. -->
<activity xmlns="urn:evtick:1" name="MultiServer">
  <param name="tasks" value="3"/>
  <param name="actions" value="2"/>
  <param name="work" value="10"/>
  <out name="finished"/>

  <part name="source" src="tasks.xml"><with name="tasks" value="tasks"/></part>
  <decision name="dispatch" pick="free"/>
  <action name="server" count="actions" time="work" result="({id: token.id, server: index})"/>
  <merge name="collect"/>
  <fork name="announce"/>

  <flow from="source.task" to="dispatch"/>
  <flow from="dispatch" to="server"/>
  <flow from="server" to="collect"/>
  <flow from="collect" to="announce"/>
  <flow from="announce" to="dispatch" frees="token.server"/>
  <flow from="announce" to="finished"/>
</activity>
