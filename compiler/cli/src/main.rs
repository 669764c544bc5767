fn main() {
    sparrow::main()
}
