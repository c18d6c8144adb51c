//! The `firecount` command.

#[global_allocator]
static ALLOCATOR: firecount::ReportingAllocator = firecount::ReportingAllocator;

fn main() {
    firecount::command_line();
}
