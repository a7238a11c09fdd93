from support.commands import synac as command

PROGRAM = """
main:   out "Hello"
        set r0 secret
        set r1 7
        call decode
        rmem r0 pointer
        call decode
        in r1
        set r0 secret
        call decode
        set r0 plain
        call greet
        halt
decode: rmem r2 r0
        jf r2 .end
        add r2 r2 r1
        out r2
        add r0 r0 1
        jmp decode
.end:   ret
greet:  out "Bye"
        ret
secret: .word 'H' - 7, 'i' - 7, 3, 0
pointer: .word counted, 0
plain:  .string "plain text"
        .word 0
counted: .pstring "counted"
"""


def test_each_kind_of_text_is_listed_with_its_users(here):
    (here / "p.asm").write_text(PROGRAM)
    assert [
        line.split(None, 2) for line in command("strings", "p.asm").out.splitlines()
    ] == [
        ["0", "out", 'routine_0_main  "Hello"'],
        ["16", "call", 'routine_0_main  may print "Hi\\n"'],
        ["55", "out", 'routine_55_greet  "Bye"'],
        ["68", "string", 'routine_0_main  "plain text"'],
        ["79", "pstring", 'word 66         "counted"'],
    ]


def test_listings_show_what_a_call_prints(here):
    (here / "p.asm").write_text(PROGRAM)
    assert command("disasm", "p.asm").out.count('; 16, may print "Hi\\n"') == 1
    assert command("decompile", "p.asm").out.count('# May print "Hi\\n"') == 1


def test_a_call_that_never_ends_or_reads_a_variable_is_left_out(here):
    (here / "p.asm").write_text(
        "set r0 65\ncall spin\nset r0 1\ncall show\nwmem cell r3\nhalt\n"
        "spin: out r0\n.on: jmp .on\n"
        "show: rmem r1 cell\nadd r1 r1 r0\nout r1\nret\ncell: .word 65"
    )
    assert command("strings", "p.asm").out == ""


def test_the_game_s_encrypted_messages(game):
    lines = [
        line.split(None, 3)
        for line in command("strings", game, "--preboot").out.splitlines()[1:]
    ]
    stored = {text.partition('"')[2] for _, kind, _, text in lines if kind != "call"}
    calls = [t.removeprefix("may print ") for _, kind, _, t in lines if kind == "call"]
    hidden = [text for text in calls if text[1:] not in stored]
    assert len(hidden) == 36 and '"Taken.\\n"' in hidden


def test_text_that_is_set_into_a_register_before_each_out_is_found(here):
    (here / "p.asm").write_text("".join(f"set r0 '{c}'\nout r0\n" for c in "Hello"))
    assert '"Hello"' in command("strings", "p.asm").out
