//! The table. Work is in [ticks](crate::control::ticks); only the race between threads, and Z3, go by time.
//! A net's size is its places, transitions and arcs. No value may be below the start of its tiny range.

use super::declare::declare;

declare! {
    switches {
        /// Leaves out orders that differ only by concurrency.
        stubborn_sets = true;
        /// Bounds the steps left by how far the goal's comparisons are from holding.
        gaps = true;
        /// Learns lower bounds from the state equation.
        potentials = true;
        /// Leaves states unexpanded that every way to has overspent a cost or a count.
        spending = true;
        /// For `minimal`, leaves states unexpanded that can only end above a known solution.
        dominated_states = true;
        /// Counts the firings that such a state still needs.
        state_landmarks = true;
        /// Counts those that a prefix still needs along the routes.
        route_landmarks = true;
        /// Drops prefixes that can no longer keep `counts`.
        lookahead = true;
        /// Drops prefixes that another beats.
        dominance = true;
        /// Walks the routes with sets of vectors too.
        diagrams = true;
        /// Walks with single vectors only where no diagram can.
        prefers_diagrams = false;
        /// Runs a second search, from the target back, where there is a core for it.
        backward_helper = true;
        /// Makes the main search go from the target back wherever it can.
        goes_backward = false;
        /// Builds the diagram straight from the state equation, where each of its solutions is proved to fire.
        sweep = true;
        /// Leaves out of the sweep what is plainly above another solution, unless all are wanted.
        lowest_only = true;
        /// Narrows the equation's ranges with HiGHS.
        tightens_by_lp = true;
        /// Tries that proof by the net's shape, before Z3.
        proves_by_shape = true;
        /// Fuses transitions for it.
        fuses_steps = true;
        /// Where the sweep has no answer, the other methods start again on a smaller problem.
        reduction = true;
        /// Looks for a plan and a bound in the state equation, with HiGHS, before Z3 does.
        plans_by_lp = true;
        /// Looks for a first plan greedily.
        greedy_search = true;
        /// Looks for better plans by trusting the estimates more than is safe.
        guided_search = true;
        /// Plans between the stops of vehicles, where they drive on roads.
        roads = true;
        /// Looks the successors of a breadth-first search up many at a time.
        bulk_lookups = true;
        /// Strips from a plan the firings that it does not need.
        trimming = true;
        /// Leaves out firings that only add to places which have enough tokens for any plan.
        surplus = true;
        /// Builds the reachable markings as a diagram too, where nothing but the markings matters.
        saturation = true;
        /// Gives that diagram orders that are drawn from `order_seed`.
        draws_orders = false;
        /// Counts its members in big numbers even where small ones would do.
        counts_in_big_numbers = false;
        /// Asks Z3's Spacer for an inductive invariant, where a plan may have any length.
        spacer = true;
    }
    thresholds {
        // ---- The budget
        /// Work between two looks at the clock and the memory.
        work_between_looks = 200_000, tiny 0..=2000;

        // ---- Stubborn sets
        /// Sets closed in one state. More find smaller ones, at a cost in every state.
        most_trials = 24, tiny 1..=4;
        /// Misses in a row before a seed and a strategy first rest.
        trial_patience = 32, tiny 0..=2;
        /// The most states that they ever rest for, since what suits a net changes along the way.
        longest_rest = 256, tiny 0..=4;
        /// States before any strategy but the first wakes, so that small queries never pay.
        strategies_wake = 2000, tiny 0..=4;
        /// The rest that those start with, so that they cost little until they win.
        first_rest = 16, tiny 0..=2;
        /// Keys that may be repacked, besides three times those stored, before every field is widened alike.
        spare_repacking = 2000, tiny 0..=4;

        // ---- Effort that is shared out by success
        /// The share of the work for something that never pays, in case it starts to.
        least_effort_percent = 2, tiny 1..=1000;
        /// The share for something that always pays. The search itself must still get on.
        most_effort_percent = 60, tiny 30..=1000;
        /// The weight of the latest attempt in the rate of success.
        recency_percent = 5, tiny 1..=100;

        // ---- Gaps and potentials
        /// A larger union costs more to measure than its weak bound saves.
        most_gap_alternatives = 64, tiny 0..=3;
        /// Work before the first LP, so that small queries never set up HiGHS.
        lp_delay = 15_000_000, tiny 0..=2000;
        /// More of it, by the square of the net's size: a first solve takes about that, and cannot be broken off.
        lp_delay_percent = 50, tiny 0..=1;
        /// Potentials of one itinerary. Every state is measured by each.
        most_potentials = 96, tiny 1..=3;
        /// Itineraries for one progress. Each has an LP, and the bound is only the least of theirs.
        most_itineraries = 8, tiny 2..=4;
        /// Ordered waypoints on one itinerary. Each adds a copy of the net to its LP.
        most_itinerary_waypoints = 3, tiny 0..=2;
        /// The size of all legs of all LPs, which HiGHS holds several times over.
        most_lp_size = 400_000, tiny 0..=2000;
        /// Simplex iterations in one solve, after which it suggests nothing.
        most_lp_iterations = 20_000, tiny 0..=30;
        /// The price of a token from nowhere. A higher one gives weights that round badly.
        most_lp_penalty = 10_000, tiny 1..=8;
        /// Spare amounts for which a potential keeps the set of transitions that waste no more.
        waste_levels = 24, tiny 0..=4;
        /// Limited sums that are tracked. Each costs a number for every state, and its own LPs.
        most_resources = 8, tiny 0..=2;

        // ---- Listing while the graph grows
        /// Its work between two checkpoints.
        growth_slice = 100_000, tiny 0..=2000;
        /// Work before a growing graph first lists its short solutions, so that they stream.
        first_listing = 100_000_000, tiny 0..=2000;
        /// For `minimal` that comes sooner, since the solutions prune the graph.
        first_minimal_listing = 3_000_000, tiny 0..=2000;
        /// The next listing waits for this many times the work so far, which caps their overhead.
        listing_backoff = 3, tiny 0..=1;
        /// It is left out if the graph looks like ending before it has grown to this share of its size.
        nearly_done_percent = 250, tiny 0..=120;
        /// Solutions of one length that are kept to prune the graph by.
        most_kept_solutions = 64, tiny 1..=2;
        /// Solutions in all that prune it. Every state is held against each.
        most_pruning_solutions = 256, tiny 0..=3;
        /// Their firings that are tracked, a bit each. At most 127 work.
        most_marks = 127, tiny 0..=12;
        /// Firings in one message to the driver.
        message_firings = 4096, tiny 1..=16;

        // ---- The walk with single vectors
        /// Prefixes in one slice, which is a few milliseconds.
        prefix_slice = 2048, tiny 1..=4;
        /// Prefixes that are looked up together, which hides the wait for memory.
        most_extensions = 128, tiny 1..=4;
        /// The routes' landmarks wake when the prefixes are this share of the routes' steps, and so repay working them out.
        landmark_wake_percent = 25, tiny 0..=10;
        /// Words of all states' landmarks, times the steps that each has.
        most_landmark_words = 40_000_000, tiny 0..=200;
        /// Steps relaxed for all tables that look ahead. A constraint that does not fit goes without one.
        most_lookahead_steps = 30_000_000, tiny 0..=2000;

        // ---- The walks with sets, and the race
        /// Prefixes before a diagram joins, so that small queries pay nothing.
        least_prefixes = 40_000, tiny 0..=8;
        /// And so many for each state, since a diagram gains only where vectors share one.
        prefixes_per_state = 4, tiny 0..=1;
        /// The diagrams' work before a second order joins. It doubles for each further one.
        first_order_work = 50_000_000, tiny 0..=500;
        /// The quickest walk gets at least this many times the work of another.
        least_handicap = 4, tiny 1..=2;
        /// And at most, since the other may do better on longer solutions.
        most_handicap = 32, tiny 1..=4;
        /// Less work than this says nothing about which walk is quicker.
        race_noise = 300_000, tiny 1..=100;
        /// Calls of a diagram in one slice, unless a single operation needs more.
        diagram_slice = 100_000, tiny 1..=16;
        /// Dead nodes that are left lying, besides as many as there are live ones.
        spare_nodes = 100_000, tiny 0..=8;

        // ---- Unpacking a set
        /// A set this small is listed and sorted, which is faster than splitting it further.
        sorted_at_once = 1024, tiny 1..=3;
        /// A leap costs in proportion to the nodes, so it waits until splits in vain have made one in so many.
        leap_after_one_in = 8, tiny 8..=1000;
        /// Steps along the routes for each firing of a witness, before a search in the net takes over.
        witness_tries = 30, tiny 0..=2;

        // ---- The sweep, and reducing the problem
        /// Pairs of a source and a choice among alternatives that are looked at. Each has an equation of its own.
        most_cases = 200, tiny 1..=8;
        /// The size of the net, times those cases.
        most_size_of_cases = 4_000_000, tiny 0..=300;
        /// A longer row joins parts that are best swept one after the other.
        longest_guiding_row = 12, tiny 0..=4;
        /// States in a layer at which a sweep is broken off for a few LPs, which then cost less.
        first_sweep_width = 100, tiny 0..=4;
        /// The same for an LP on each variable.
        second_sweep_width = 2000, tiny 0..=4;
        /// States in a layer at which it gives up.
        most_sweep_width = 1_000_000, tiny 4..=1000;
        /// The work on one kind of LPs.
        most_tightening_work = 3_000_000_000, tiny 0..=2_000_000;
        /// How often Z3 may change its arithmetic, with twice the time, to show that no run gets stuck.
        stuck_switches = 2, tiny 0..=1;
        /// Once that is shown, the sweep gets so many times the share of another method on its core.
        sweep_priority = 3, tiny 1..=3;
        /// The share of the transitions or the places that a reduction must settle for the methods to start again.
        least_reduction_percent = 10, tiny 0..=1;

        // ---- Plans
        /// The work of one search before another may have its turn.
        plan_slice = 300_000, tiny 0..=3000;
        /// The work of the first guided runs, and what the others get before the first.
        first_guided_run = 4_000_000, tiny 1..=20_000;
        /// Pairs of a source and an alternative of the target that each get an LP.
        most_programs = 16, tiny 0..=4;
        /// The size of the net, times the square of the legs, that still gets one.
        most_program_size = 4_000_000, tiny 0..=300;
        /// Microseconds for HiGHS to find whole counts where the LP's are not.
        integer_patience = 1_000_000, tiny 0..=20_000;
        /// Thousands of steps in the search for an order of a vector that was only suggested.
        ordering_polls = 8, tiny 0..=1;
        /// Moves for each road place. A mesh has more; lines and trees gain nothing from being contracted.
        least_road_density_percent = 150, tiny 0..=60;
        /// Stops times the size of the net, which is the work of finding the ways between them.
        most_road_work = 20_000_000, tiny 0..=1000;
        /// Transitions in the net between stops.
        most_errands = 20_000, tiny 0..=100;
        /// One state in this many is drawn at random, to get out of the dead ends that the guess leads into.
        random_every = 4, tiny 1..=3;
        /// Without a bound, the work between stops after which, with no plan, the net itself is searched.
        relaxed_patience = 2_000_000_000, tiny 0..=1_000_000;
        /// Between stops, so many states come first, since a random one makes a detour.
        nearest_first_states = 2000, tiny 0..=4;
        /// The work on stripping one plan, which grows with the square of its length.
        most_trimming_work = 50_000_000, tiny 0..=2000;

        // ---- Z3
        /// Cuts for one vector. A few at once save solver calls; all of them would swamp it.
        cuts_per_vector = 8, tiny 1..=2;
        /// After a length with solutions, so many next lengths are tried directly before asking for any.
        near_lengths = 3, tiny 0..=2;
        /// Vectors for which a node's envelope grows just enough. After that it grows generously.
        exact_rounds = 24, tiny 0..=2;
        /// Microseconds that one call may take before the other arithmetic gets its turn.
        least_patience = 200_000, tiny 1000..=10_000;
        /// More of them for each assertion.
        patience_per_assertion = 200, tiny 0..=10;

        /// The work on the prefixes of one vector that cannot fire, to rule out its family or to say how far it gets.
        most_prefix_work = 3_000_000, tiny 0..=3000;
        /// Places times transitions of a net that Spacer still gets. Each clause names every place.
        most_horn_size = 100_000, tiny 0..=60;
        /// Microseconds before Spacer starts.
        spacer_delay = 50_000, tiny 0..=100;
        /// And those of its first call.
        first_spacer_turn = 100_000, tiny 1000..=50_000;
        /// It rests for as long as a call has taken; so many times that, and its delay, where nothing tests for zero.
        spacer_handicap = 15, tiny 1..=2;

        // ---- The race between threads, in microseconds
        /// The search starts alone, since making and ending the other threads would be a tenth of a small query's time.
        time_alone = 8_000, tiny 0..=100;
        /// In `auto` it goes on alone for about as long as loading Z3 takes, so small queries never load it.
        search_head_start = 25_000, tiny 0..=30_000;
        /// The same before HiGHS, which loads much faster.
        lp_head_start = 500, tiny 0..=500;
        /// The sweep waits to see whether the walk is slow.
        sweep_delay = 10_000, tiny 0..=100;
        /// A wait before the search, with which tests let the sweep go first.
        search_delay = 0, tiny 0..=0;
        /// The further searches wait longer still.
        helper_delay = 60_000, tiny 0..=100;
        /// About the least that a solution costs Z3. While the search is faster, Z3 would only take a core from the driver.
        solver_time_per_solution = 300, tiny 0..=10;
        /// Z3 is held back for at most this, or as long as the run has lasted, so a stalled search at most doubles its time.
        short_hold = 30_000, tiny 0..=30_000;
        /// How far one engine may get ahead of another on the same core.
        turn_lead = 10_000, tiny 100..=10_000;
        /// An engine that has fallen behind gets a full share for this long.
        full_share_time = 1_000_000, tiny 0..=1000;
        /// After that its time counts so many times.
        behind_weight = 6, tiny 1..=6;
        /// A wait at each length of the search, with which tests let Z3 take part in small problems.
        search_pause = 0, tiny 0..=0;

        // ---- Markings, moves and explanations
        /// Looking for a sequence that shows a net unbounded gets one in so many parts of the work.
        pump_share = 40, tiny 1..=4;
        /// The work that one such look may always take.
        least_pump_work = 100_000, tiny 0..=200;
        /// Microseconds for the plans that decide the moves of an unbounded net, where no time limit is given.
        unbounded_patience = 5_000_000, tiny 4_000_000..=5_000_000;
        /// The work on a table of all states, after which plans are the better way.
        most_table_work = 40_000_000, tiny 0..=100_000;
        /// With more pairs of a source and an alternative of the target, a list of obstacles helps nobody.
        most_obstacle_pairs = 16, tiny 0..=4;
        /// Solver calls that are spent on making an invariant shorter to read.
        shrinking_calls = 40, tiny 0..=2;

        // ---- Properties
        /// Microseconds for each in the first round, which settles the easy ones.
        first_property_slice = 150_000, tiny 100..=150_000;
        /// Microseconds for making a witness shorter.
        shortening_time = 200_000, tiny 0..=200_000;
        /// Pairs of a marking and a goal that are tried, where the state space cannot be had.
        most_recovery_probes = 100, tiny 0..=4;
        /// Microseconds for one pair.
        recovery_patience = 300_000, tiny 0..=20_000;

        // ---- Saturation
        /// The work that the explicit search does alone, so that a small net pays nothing.
        saturation_delay = 2_000_000, tiny 0..=5000;
        /// On one thread, its work after that, in hundredths of the diagram's.
        explicit_turn_percent = 100, tiny 1..=100;
        /// The least work in a turn of one order.
        least_saturation_turn = 2_000_000, tiny 100..=20_000;
        /// The orders that race.
        most_orders = 14, tiny 1..=3;
        /// What drawn orders are drawn from.
        order_seed = 0, tiny 0..=1000;
        /// The work on one step towards an order, after which that step is given up.
        most_ordering_work = 50_000_000, tiny 0..=20_000;
        /// Microseconds before a diagram joins a search for a plan of any length.
        saturation_plan_delay = 300_000, tiny 0..=100;
        /// Tries to fire, in the walk that looks for a part of the state space that cannot be left.
        walk_tries_per_transition = 500, tiny 0..=3;
        /// The edges of a diagram before any is freed. A collection also costs the results that were cached for them.
        edges_before_collection = 50_000_000, tiny 0..=50;
        /// The edges at the next collection, in hundredths of those that the last one has kept.
        collection_percent = 200, tiny 0..=150;
        /// The size at which the cache of results stops growing.
        most_cache_bytes = 1 << 31, tiny 1 << 12..=1 << 14;

        /// A sum of so many places is selected by intervals of its limit, and not by its partial sums.
        least_weighed_terms = 4, tiny 1..=3;

        // ---- Supervisors
        /// The work in vain after which no fewer constraints are looked for, unless finding the best has taken more.
        supervisor_patience = 300_000_000, tiny 0..=3_000_000;
        /// Rounds in vain after which it ends anyway.
        most_idle_rounds = 150, tiny 0..=3;
        /// Constraints are not joined if a weight would be above this.
        most_joint_weight = 2000, tiny 1..=6;
        /// Legal markings that become rows of an LP at once.
        rows_at_once = 6, tiny 1..=2;
        /// The work on showing that no fewer constraints will do.
        most_least_work = 100_000_000, tiny 0..=10_000_000;

        // ---- Certificates. The checker's work is in tenths of a microsecond
        /// A proof that is this quick to check is taken at once, since it needs no solver.
        little_checker_work = 50_000_000, tiny 0..=100_000;
        /// A slower check than this is not offered.
        most_checker_work = 400_000_000, tiny 10_000..=400_000_000;
        /// Alternatives of a target that still get potentials, since each needs its own.
        most_proof_alternatives = 16, tiny 0..=3;
        /// Potentials in a proof. The checker holds each state that is left out against them.
        most_proof_potentials = 48, tiny 0..=3;
        /// The kind of proof that is tried first: by costs, states, a diagram, counts or an invariant.
        first_proof_kind = 0, tiny 0..=4;
        /// After an LP in vain, the next waits for the states to grow by one in this many.
        proof_lp_spacing = 50, tiny 1..=4;
        /// Listed vectors in a proof over the counts. Each is a clause for cvc5.
        most_proof_vectors = 5000, tiny 0..=100;
        /// Vectors in it that cannot fire. Each is a clause, and a search for the checker.
        most_refuted_vectors = 1000, tiny 0..=10;
    }
}
