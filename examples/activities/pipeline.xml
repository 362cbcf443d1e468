<!-- Each task passes through all the actions in turn. -->
<activity xmlns="urn:evtick:1" name="Pipeline">
  <param name="tasks" value="3"/>
  <param name="actions" value="2"/>
  <param name="work" value="10"/>
  <out name="finished"/>

  <part name="source" src="tasks.xml"><with name="tasks" value="tasks"/></part>
  <action name="stage" count="actions" time="work / actions"/>

  <flow from="source.task" to="stage[0]"/>
  <for var="i" from="1" below="actions"><flow from="stage[i - 1]" to="stage[i]"/></for>
  <flow from="stage[actions - 1]" to="finished"/>
</activity>
