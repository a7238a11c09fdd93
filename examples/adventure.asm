; The Dark Lighthouse, a short text adventure. adventure.script plays it to the end.

LINE_LENGTH = 24

; A room is its name, its description, and where north, south, east, west, up and down
; lead, with 0 for nowhere.
ROOM_TEXT = 1
ROOM_EXITS = 2
DIRECTIONS = 6

main:   set r0 welcome
        call print
        call look
.turn:  out "\n> "
        call read_line
        set r1 verbs            ; each is a phrase, a routine, and the routine's r0
.verb:  rmem r0 r1
        jf r0 .unknown
        call matches
        jt r0 .known
        add r1 r1 3
        jmp .verb
.known: add r1 r1 1
        rmem r2 r1
        add r1 r1 1
        rmem r0 r1
        call r2
        jmp .turn
.unknown:
        out "That means nothing here. Try help.\n"
        jmp .turn

; Describe the room.
look:   rmem r1 here
        out "\n== "
        rmem r0 r1
        call print
        out " ==\n"
        add r0 r1 ROOM_TEXT
        rmem r0 r0
        call print
        rmem r0 oil
        eq r0 r0 r1
        jf r0 .exits
        out "A can of oil stands here.\n"
.exits: out "Exits:"
        set r2 0
.exit:  add r0 r1 r2
        add r0 r0 ROOM_EXITS
        rmem r0 r0
        jf r0 .next
        out " "
        mult r0 r2 3            ; the directions are the first verbs
        add r0 r0 verbs
        rmem r0 r0
        call print
.next:  add r2 r2 1
        eq r0 r2 DIRECTIONS
        jf r0 .exit
        out "\n"
        ret

; Go in direction r0.
go:     rmem r1 here
        add r0 r0 r1
        add r0 r0 ROOM_EXITS
        rmem r0 r0
        jf r0 .wall
        eq r1 r0 sea
        jt r1 .drown
        wmem here r0
        jmp look
.wall:  out "You cannot go that way.\n"
        ret
.drown: out "You step off the jetty, and the sea keeps you. The end.\n"
        halt

take:   rmem r0 oil
        rmem r1 here
        eq r0 r0 r1
        jf r0 .none
        wmem oil 0              ; 0 is your hand
        out "Taken.\n"
        ret
.none:  out "There is no oil here.\n"
        ret

light:  rmem r0 here
        eq r0 r0 lantern
        jf r0 .away
        rmem r0 oil
        jt r0 .dry
        out "The beam sweeps the water, and the ferry turns for home. You win!\n"
        halt
.away:  out "There is no lamp here.\n"
        ret
.dry:   out "The lamp has run dry.\n"
        ret

quit:   out "Goodbye.\n"
        halt

; Print the length-prefixed string at r0.
print:  push r1
        push r2
        rmem r1 r0
.more:  jf r1 .done
        add r0 r0 1
        rmem r2 r0
        out r2
        add r1 r1 -1
        jmp .more
.done:  pop r2
        pop r1
        ret

; Read a line into `line`, in lower case. What does not fit is dropped.
read_line:
        set r1 0
.byte:  in r0
        eq r2 r0 '\n'
        jt r2 .done
        eq r2 r1 LINE_LENGTH
        jt r2 .byte
        or r0 r0 32
        add r1 r1 1
        add r2 r1 line
        wmem r2 r0
        jmp .byte
.done:  wmem line r1
        ret

; r0 = whether the string at r0 equals `line`.
matches:
        rmem r2 line            ; compare backwards, ending with the lengths
.word:  add r3 r2 line
        rmem r3 r3
        add r4 r2 r0
        rmem r4 r4
        eq r3 r3 r4
        jf r3 .done
        jf r2 .done
        add r2 r2 -1
        jmp .word
.done:  set r0 r3
        ret

verbs:  .word .north, go, 0,  .south, go, 1,  .east, go, 2
        .word .west, go, 3,  .up, go, 4,  .down, go, 5
        .word .look, look, 0,  .take, take, 0,  .light, light, 0
        .word .help, print, help,  .quit, quit, 0,  0
.north: .pstring "north"
.south: .pstring "south"
.east:  .pstring "east"
.west:  .pstring "west"
.up:    .pstring "up"
.down:  .pstring "down"
.look:  .pstring "look"
.take:  .pstring "take oil"
.light: .pstring "light lamp"
.help:  .pstring "help"
.quit:  .pstring "quit"

jetty:  .word .name, .text,  yard, sea, 0, 0, 0, 0
.name:  .pstring "Jetty"
.text:  .pstring "The planks end to the south. A dark tower rises to the north.\n"
yard:   .word .name, .text,  hall, jetty, shed, 0, 0, 0
.name:  .pstring "Yard"
.text:  .pstring "Wind worries the nettles between the tower and a shed.\n"
shed:   .word .name, .text,  0, 0, 0, yard, 0, cellar
.name:  .pstring "Shed"
.text:  .pstring "Nets hang over an open trapdoor.\n"
cellar: .word .name, .text,  0, 0, 0, 0, shed, 0
.name:  .pstring "Cellar"
.text:  .pstring "It smells of salt and paraffin.\n"
hall:   .word .name, .text,  0, yard, 0, 0, lantern, 0
.name:  .pstring "Hall"
.text:  .pstring "An iron stair winds up into the dark.\n"
lantern:
        .word .name, .text,  0, 0, 0, 0, 0, hall
.name:  .pstring "Lantern Room"
.text:  .pstring "The great lamp is cold. Far out, a ferry is feeling for the rocks.\n"
sea:    .word 0

welcome:
        .pstring "THE DARK LIGHTHOUSE\nThe ferry is due, and the light is out. Try help.\n"
help:   .pstring "Type a direction, look, take oil, light lamp or quit.\n"

here:   .word jetty
oil:    .word cellar            ; the room that the can is in
line:   .space LINE_LENGTH + 1
