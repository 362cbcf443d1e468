<!-- Expressions whose plain translation to Python would mean something else, and names that Python reserves. -->
<atomic xmlns="urn:evtick:1" name="lambda">
  <param name="from" value="-7"/>
  <param name="name" value="from * 2"/>
  <out name="out"/>
  <var name="sigma" value="1"/>
  <var name="turn" value="0"/>
  <var name="seed" value="12345"/>
  <var name="input" value="[]"/>
  <var name="changing" value="1"/>
  <var name="job" value="{id: 1, length: 4}"/>

  <internal>
    <case when="turn &lt; 5">
      <next var="turn" value="turn + 1"/>
      <next var="seed" value="(seed * 1103515245 + 12345) % 2147483648"/>
      <next var="input" value="[...input, turn]"/>
      <next var="changing" value="[null, '', '2', true, []][turn]"/>
    </case>
    <case><next var="sigma" value="-1"/></case>
  </internal>

  <output>
    <case>
      <emit port="out" value="[seed, name, from % 3, from / 2, 1 / turn, -turn * 2, 2 ** turn, turn - (turn - 1)]"/>
      <emit port="out" value="[changing + 1, changing == 1, changing === 1, changing != null, !changing, `${changing}`]"/>
      <emit port="out" value="[changing || 'or', changing &amp;&amp; 'and', changing ?? 'none', changing ? 1 : 0]"/>
      <emit port="out" value="[input[9], input[-1], input[turn - 1], input.length, job.length, job.id, job.size]"/>
      <emit port="out" value="[input.slice(-2), input.slice(1, turn / 2), input.concat(1, [2]), input.join('-')]"/>
      <emit port="out" value="[input.includes(2), input.indexOf(true), input == input, input == [], (1 &lt; 2) == true]"/>
      <emit port="out" value="input.filter(x => x % 2).map(x => input.map(y => x * y).some(z => z > 8) + x)"/>
      <emit port="out" value="[input.every(x => x), input.find(x => x > 2), input.reduce((sum, x) => sum + x, 0)]"/>
      <emit port="out" value="[Math.round(turn / 2), Math.ceil(from / 2), Math.floor(Infinity), Math.max(turn, 2)]"/>
      <emit port="out" value="['n' + turn / 2, String(turn > 2), Number('2') + 1, 'say &quot;é&quot;\n']"/>
    </case>
  </output>
</atomic>
