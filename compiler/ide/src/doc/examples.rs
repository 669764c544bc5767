//! The examples in a file's comments, and the programs that try them.

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};
use sparrow_syntax::{FileId, Lexeme, lexemes};

use super::markdown::{LANGUAGE, block_text};
use super::outline::without_slashes;

/// The words that start what cannot stand in a function, or must reach the example's own functions.
const DECLARING: [&str; 6] = ["fun", "datatype", "concept", "package", "import", "using"];
const TEST_HEADER: &str = "[test] fun _example";

#[derive(Clone, PartialEq)]
pub struct Example {
    /// That of its opening fence, from 1.
    pub line: usize,
    /// Whether the fence names the language.
    pub is_labelled: bool,
    /// What the `output` block after it holds.
    pub output: Option<String>,
    code: String,
}

/// Those in `///` comments, and in the comment that opens the file.
pub fn examples(source: &str) -> Vec<Example> {
    if !source.contains("```") {
        return Vec::new();
    }
    let (mut lines, mut number, mut counted) = (Vec::<(usize, &str)>::new(), 1, 0);
    for (span, _) in lexemes(FileId::from_index(0), source).into_iter().filter(|it| it.1 == Lexeme::Comment) {
        let (start, text) = (span.start as usize, &source[span.start as usize..span.end as usize]);
        (number, counted) = (number + source[counted..start].matches('\n').count(), start);
        let stands_alone = source[..start].rsplit('\n').next().is_some_and(|before| before.trim().is_empty());
        if stands_alone && (text.starts_with("///") || text.starts_with("//") && number == lines.len() + 1) {
            lines.push((number, without_slashes(text)));
        }
    }
    let comments = lines.chunk_by(|above, below| above.0 + 1 == below.0);
    comments
        .flat_map(|lines| in_comment(lines[0].0, &String::from_iter(lines.iter().flat_map(|it| [it.1, "\n"]))))
        .collect()
}

fn in_comment(first_line: usize, comment: &str) -> Vec<Example> {
    let (mut examples, mut follows_example) = (Vec::<Example>::new(), false);
    let mut events = Parser::new(comment).into_offset_iter();
    while let Some((event, range)) = events.next() {
        let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(language))) = event else { continue };
        let code = block_text(&mut events.by_ref().map(|(event, _)| event));
        let is_example = ["", LANGUAGE].contains(&&*language);
        if is_example {
            let line = first_line + comment[..range.start].matches('\n').count();
            examples.push(Example { line, is_labelled: !language.is_empty(), output: None, code });
        } else if let Some(example) = examples.last_mut().filter(|_| follows_example && &*language == "output") {
            example.output = Some(code);
        }
        follows_example = is_example;
    }
    examples
}

impl Example {
    /// Otherwise its [program](Self::program) has one `[test]` function.
    pub fn has_main(&self) -> bool {
        self.code.lines().any(|line| words(line).take(2).eq(["fun", "sprMain"]))
    }

    /// A file to stand beside the one called `module`, in which each statement has the line that it has there.
    pub fn program(&self, module: &str) -> String {
        let mut lines = vec![String::new(); self.line];
        let declared = self.code.lines().take_while(|line| self.has_main() || !starts_statement(line)).count();
        lines.extend(self.code.lines().take(declared).map(str::to_owned));
        if !self.has_main() {
            // The header takes the place of the last blank line, which may be that of the fence.
            lines.remove(lines.iter().rposition(|line| line.trim().is_empty()).unwrap_or(0));
            lines.push(TEST_HEADER.to_owned());
            lines.extend(self.code.lines().skip(declared).map(|line| format!("    {line}")));
            lines.extend((self.code.lines().count() == declared).then(|| "    {}".to_owned()));
        }
        let module = module.replace('\\', "\\\\").replace('"', "\\\"");
        format!("{}\nimport \"{module}\", test\n", lines.join("\n"))
    }
}

/// Those after any modifiers.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let rest = line.strip_prefix('[').and_then(|rest| rest.split_once(']')).map_or(line, |parts| parts.1);
    rest.split(|it: char| !it.is_alphanumeric() && it != '_').filter(|word| !word.is_empty())
}

fn starts_statement(line: &str) -> bool {
    let continues = line.starts_with([' ', '\t']) || line.starts_with("//");
    !continues && words(line).next().is_some_and(|first| !DECLARING.contains(&first))
}
