#include <cstdio>
#include <cstdlib>

struct Node {
    Node *left = nullptr, *right = nullptr;
    ~Node() {
        delete left;
        delete right;
    }
};

static Node *grow(int depth) {
    Node *node = new Node;
    if (depth > 0) {
        node->left = grow(depth - 1);
        node->right = grow(depth - 1);
    }
    return node;
}

static int count(const Node *node) {
    return node->left ? 1 + count(node->left) + count(node->right) : 1;
}

int main(int, char **argv) {
    int depth = std::atoi(argv[1]), total = 0;
    for (int round = 0; round < 40; ++round) {
        Node *root = grow(depth - round % 4);
        total += count(root);
        delete root;
    }
    std::printf("%d\n", total);
}
