/// It takes memory in huge pages. With the system's allocator, page faults are a quarter of the time to check a file.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    sparrow::main()
}
