//! The seconds that reading and solving a scenario take on one thread, at best: `SCENARIO TRIES`.
//! For jobs so small that starting the command would be most of their time.

use std::time::Instant;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().collect();
    let [_, scenario, tries, ..] = &arguments[..] else { return Ok(()) };
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let mut least = f64::INFINITY;
    for _ in 0..tries.parse::<usize>()? {
        let start = Instant::now();
        std::hint::black_box(rewild::Scenario::open(scenario, &[])?.run()?.result());
        least = least.min(start.elapsed().as_secs_f64());
    }
    println!("{least}");
    Ok(())
}
