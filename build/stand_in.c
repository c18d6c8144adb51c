// The fixed part of a stand-in; stand_in.rs adds a function for each of the solver's.

// From src/solvers/libraries. It ends the process rather than give NULL.
void *firecount_solver_function(const char *name);

static void *find(void **slot, const char *name) {
    void *function = __atomic_load_n(slot, __ATOMIC_ACQUIRE);
    if (!function) {
        function = firecount_solver_function(name);
        __atomic_store_n(slot, function, __ATOMIC_RELEASE);
    }
    return function;
}

#define REAL(name) ((__typeof__(&name))find(&slot, #name))
