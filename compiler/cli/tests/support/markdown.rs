//! The fenced blocks of a page.

pub struct Block {
    /// All that follows the opening fence.
    pub language: String,
    pub line: usize,
    pub text: String,
}

pub fn blocks(page: &str) -> Vec<Block> {
    let (mut blocks, mut lines) = (Vec::new(), page.lines().zip(1..));
    while let Some((fence, line)) = lines.find(|(text, _)| text.starts_with("```")) {
        let body = lines.by_ref().take_while(|(text, _)| !text.starts_with("```"));
        blocks.push(Block {
            language: fence[3..].to_owned(),
            line,
            text: body.map(|(text, _)| format!("{text}\n")).collect(),
        });
    }
    blocks
}
