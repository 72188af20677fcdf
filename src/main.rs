#[global_allocator]
static ALLOCATOR: mrbc::HugePageAllocator = mrbc::HugePageAllocator;

fn main() -> std::process::ExitCode {
    mrbc::command_line()
}
