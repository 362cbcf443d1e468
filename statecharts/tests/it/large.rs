//! Charts with more configurations, transitions or timers than the small cases of the other tests.

use crate::support::run;

fn repeat(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

#[test]
fn each_of_many_regions_keeps_its_own_time() {
    let region = |n| {
        format!(
            "<state id='r{n}'><state id='a{n}'><transition ev:after='{0}' target='b{n}'/></state>
             <state id='b{n}'><transition ev:after='{0}' target='a{n}'><script>rounds[{n}]++</script></transition></state></state>",
            n + 1
        )
    };
    let body = format!(
        "<datamodel><data id='rounds' expr='Array(60).fill(0)'/></datamodel><parallel id='p'>{}
         <transition event='ask'><log expr='[rounds.join(), In(\"b6\"), In(\"b7\")].join()'/></transition></parallel>",
        repeat(60, region)
    );
    // At 97.5, region n has made 97 / (n + 1) changes.
    let rounds: Vec<String> = (1..=60).map(|period| (97 / period / 2).to_string()).collect();
    assert_eq!(run(&body, "97.5:ask").log().trim_matches('"'), format!("{},true,false", rounds.join(",")));
}

#[test]
fn many_regions_complete_together_and_are_remembered() {
    let region = |n| {
        format!(
            "<state id='r{n}'><state id='a{n}'><transition event='e{n}' target='b{n}'/></state>
             <state id='b{n}'><transition event='finish' target='f{n}'/></state><final id='f{n}'/></state>"
        )
    };
    let body = format!(
        "<state id='on'><history id='h' type='deep'><transition target='p'/></history><parallel id='p'>{}</parallel>
         <transition event='pause' target='off'/><transition event='done.state.p' target='over'><log expr='sim.now'/></transition></state>
         <state id='off'><transition event='resume' target='h'/></state><final id='over'/>",
        repeat(12, region)
    );
    let inputs =
        repeat(11, |n| format!("{n}:e{n} ")) + "20:finish 21:pause 22:e11 23:resume 24:finish 25:e11 26:finish";
    assert_eq!(run(&body, &inputs).log(), "26");
}

#[test]
fn many_delayed_sends_fire_in_order_and_can_be_cancelled() {
    let body = "<datamodel><data id='ids' expr='[]'/><data id='got' expr='[]'/></datamodel><state id='s'>
        <onentry><foreach array='[...Array(90).keys()]' item='n'>
          <send event='x' idlocation='ids[n]' delayexpr='1 + n * 37 % 90'><content expr='1 + n * 37 % 90'/></send></foreach>
          <foreach array='ids.filter((id, n) => n % 2)' item='id'><cancel sendidexpr='id'/></foreach></onentry>
        <transition event='x'><script>got.push(_event.data)</script></transition>
        <transition event='ask'><log expr='got'/></transition></state>";
    let odd: Vec<String> = (1..90).step_by(2).map(|delay| delay.to_string()).collect();
    assert_eq!(run(body, "95:ask").log(), format!("[{}]", odd.join(",")));
}
