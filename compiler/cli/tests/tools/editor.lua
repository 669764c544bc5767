-- Works through a session with `sparrow lsp` in Neovim's own client, and prints what the user would see.
local published = {}
local config = {
    cmd = { os.getenv("SPARROW"), "lsp" },
    root_dir = vim.fn.getcwd(),
    flags = { debounce_text_changes = 0 },
    handlers = {
        ["textDocument/publishDiagnostics"] = function(_, result)
            published[result.uri] = result
        end,
    },
}
local client_id, client

local function say(...)
    io.stdout:write(table.concat({ ... }, " "), "\n")
end

local function await(what, condition)
    assert(vim.wait(100000, condition, 5), "gave up waiting for " .. what)
end

local function open(path)
    vim.cmd("hide edit " .. vim.fn.fnameescape(path))
    vim.lsp.buf_attach_client(0, client_id)
end

local function lines()
    return vim.api.nvim_buf_get_lines(0, 0, -1, false)
end

local function type_in(text)
    vim.api.nvim_buf_set_lines(0, 0, -1, false, vim.split(text, "\n"))
end

local function request(method, params)
    params.textDocument = { uri = vim.uri_from_bufnr(0) }
    local answer
    vim.lsp.buf_request(0, "textDocument/" .. method, params, function(problem, result)
        answer = { problem = problem, result = result }
    end)
    await(method, function() return answer end)
    assert(not answer.problem, vim.inspect(answer.problem))
    return answer.result
end

local function byte_of(line, character)
    return vim.str_byteindex(line, character, true)
end

-- The position of the `|` in a piece of the buffer, such as "a |+ b".
local function at(marked)
    local before, after = marked:match("(.-)|(.*)")
    for number, line in ipairs(lines()) do
        local start = line:find(before .. after, 1, true)
        if start then
            return { line = number - 1, character = select(2, vim.str_utfindex(line, start - 1 + #before)) }
        end
    end
    error("the buffer has no " .. marked)
end

local function text_of(range, buffer_lines)
    local line = buffer_lines[range.start.line + 1]
    return line:sub(byte_of(line, range.start.character) + 1, byte_of(line, range["end"].character))
end

local function whole()
    return { start = { line = 0, character = 0 }, ["end"] = { line = #lines(), character = 0 } }
end

-- Makes a change, and prints the diagnostics that follow it.
local function diagnose(title, change)
    published = {}
    change()
    local uri, buffer = vim.uri_from_bufnr(0), vim.api.nvim_get_current_buf()
    await(title, function()
        return published[uri] and published[uri].version == vim.lsp.util.buf_versions[buffer]
    end)
    say("\n# diagnostics", title)
    for _, it in ipairs(published[uri].diagnostics) do
        local place = it.message:match("^at .-([^/]+:%d+:%d+)")
        say(it.code, "on", "`" .. text_of(it.range, lines()) .. "`", place and "from " .. place or "itself")
    end
end

local function hover(marked)
    say("\n# hover", marked)
    say(request("hover", { position = at(marked) }).contents.value)
end

local function definition(marked)
    local target = request("definition", { position = at(marked) })[1]
    local path = vim.uri_to_fname(target.uri)
    local access = vim.fn.getfperm(path):find("w") and "writable" or "read-only"
    local found = vim.fn.readfile(path)
    local line = found[target.range.start.line + 1]
    local from_name = line:sub(byte_of(line, target.range.start.character) + 1)
    say(marked, "->", vim.fn.fnamemodify(path, ":t"), "(" .. access .. "):", from_name)
    return path
end

local function complete(marked, wanted)
    local details = {}
    for _, item in ipairs(request("completion", { position = at(marked) })) do
        details[item.label] = item.detail
    end
    say("\n# completion", marked)
    for _, label in ipairs(wanted) do
        say(label, "->", details[label] or "not offered")
    end
end

local function show_hints()
    say("\n# inlay hints")
    local hints, shown, has_hint = request("inlayHint", { range = whole() }), lines(), {}
    for index = #hints, 1, -1 do
        local number, hint = hints[index].position.line + 1, hints[index]
        local byte = byte_of(shown[number], hint.position.character)
        shown[number], has_hint[number] = shown[number]:sub(1, byte) .. hint.label .. shown[number]:sub(byte + 1), true
    end
    for number, line in ipairs(shown) do
        if has_hint[number] then say(line) end
    end
end

local function show_symbols(symbols, indent)
    for _, symbol in ipairs(symbols) do
        say(indent .. vim.lsp.protocol.SymbolKind[symbol.kind], symbol.name)
        show_symbols(symbol.children or {}, indent .. "  ")
    end
end

local function show_tokens()
    say("\n# semantic tokens")
    local types = client.server_capabilities.semanticTokensProvider.legend.tokenTypes
    local data, line, character, words = request("semanticTokens/full", {}).data, 0, 0, {}
    for index = 1, #data, 5 do
        if data[index] > 0 then
            say(unpack(words))
            line, character, words = line + data[index], 0, {}
        end
        character = character + data[index + 1]
        local range = { start = { line = line, character = character }, ["end"] = { character = character + data[index + 2] } }
        table.insert(words, text_of(range, lines()) .. "‹" .. types[data[index + 3] + 1] .. "›")
    end
    say(unpack(words))
end

local function reading()
    diagnose("on opening", function() open("main.spr") end)
    for _, marked in ipairs({ "|dot ray", "|>= ray", "|+ 2 *", "2 |* ray", "dot |ray", "ray.|x", "|twice(1)", "x |+ x" }) do
        hover(marked)
    end
    say("\n# definitions")
    for _, marked in ipairs({ "|dot ray", "|>= ray", "dot |ray", "ray.|x", "|Vec2(1.0", "import |shapes", "|y * y" }) do
        definition(marked)
    end
    local library_file = definition("x |+ x")
    show_hints()
    show_tokens()
    diagnose("in the library", function() open(library_file) end)
    definition("(a: |Bool)")
    open("shapes.spr")
    say("\n# symbols")
    show_symbols(request("documentSymbol", {}), "")
end

local function typing()
    open("main.spr")
    local head = "import shapes\nfun sprMain\n    let ray = Vec2(1.0, 2.0)\n"
    diagnose("half-typed", function() type_in(head .. "    cout << ray.\n    let later = (1 +") end)
    complete("ray.|", { "x", "y", "dot", "ray", "sizeOf" })
    hover("let |ray")
    say("\n# formatting half-typed code gives", vim.inspect(request("formatting", { options = { tabSize = 4, insertSpaces = true } })))
    type_in(head .. "    cout << dot(ray, (ray.")
    complete("(ray.|", { "x", "ray" })
    type_in(head .. "    cout << ra\n    let later = 1")
    complete("<< ra|", { "ray", "later", "dot", "Vec2", "cout", "x" })

    diagnose("misspelt", function() type_in(head .. '    cout<<"😀"  << rya.x') end)
    diagnose("after the fix", function()
        local actions = request("codeAction", { range = { start = at("|rya"), ["end"] = at("|rya") }, context = { diagnostics = {} } })
        vim.lsp.util.apply_workspace_edit(actions[1].edit, "utf-16")
    end)
    local edits = request("formatting", { options = { tabSize = 4, insertSpaces = true } })
    vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), "utf-16")
    say("fixed and formatted:", lines()[4])

    diagnose("with an unsaved error in an import", function()
        open("shapes.spr")
        vim.api.nvim_buf_set_lines(0, 0, 0, false, { "fun broken = missing" })
        open("main.spr")
    end)

    type_in("[ct] fun spin: Int\n    while true\n        {}\n    return 0\nusing stuck = spin()")
    vim.lsp.buf_request(0, "textDocument/hover", { textDocument = { uri = vim.uri_from_bufnr(0) }, position = at("|stuck") }, function() end)
    say("\n# symbols during an endless loop")
    show_symbols(request("documentSymbol", {}), "")
    diagnose("after an endless loop", function() type_in("fun sprMain = nothing") end)
end

local succeeded, problem = xpcall(function()
    client_id = vim.lsp.start and vim.lsp.start(config, { attach = false }) or vim.lsp.start_client(config)
    client = vim.lsp.get_client_by_id(client_id)
    await("the server", function() return client.initialized end)
    reading()
    typing()
end, debug.traceback)
if not succeeded then
    io.stderr:write(problem, "\n")
end
vim.cmd(succeeded and "qall!" or "cquit")
