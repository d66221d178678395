version: "2"

run:
  relative-path-mode: gomod
  allow-serial-runners: true

linters:
  default: standard
  enable:
    - bodyclose
    - depguard
    - errorlint
    - forbidigo
    - misspell
    - nolintlint
    - revive
    - unconvert

  settings:
    # words < events < twin < projections < migrations < adapters < cmd: a layer imports only those
    # before it, in its public folder and in the one under internal/. Tests may import any.
    depguard:
      rules:
        words:
          files: ["${base-path}/internal/words/**", "${base-path}/internal/versions/**", "${base-path}/internal/wait/**", "!$test"]
          deny:
            - { pkg: flextwin/, desc: &later "a layer imports only those before it: events, twin, projections, migrations, adapters, cmd" }
        events:
          files: ["${base-path}/events/**", "${base-path}/internal/events/**", "!$test"]
          deny:
            - { pkg: flextwin/twin, desc: *later }
            - { pkg: flextwin/internal/twin, desc: *later }
            - { pkg: flextwin/projections, desc: *later }
            - { pkg: flextwin/internal/projections, desc: *later }
            - { pkg: flextwin/migrations, desc: *later }
            - { pkg: flextwin/adapters, desc: *later }
            - { pkg: flextwin/internal/adapters, desc: *later }
            - { pkg: flextwin/cmd, desc: *later }
        twin:
          files: ["${base-path}/twin/**", "${base-path}/internal/twin/**", "!$test"]
          deny:
            - { pkg: flextwin/projections, desc: *later }
            - { pkg: flextwin/internal/projections, desc: *later }
            - { pkg: flextwin/migrations, desc: *later }
            - { pkg: flextwin/adapters, desc: *later }
            - { pkg: flextwin/internal/adapters, desc: *later }
            - { pkg: flextwin/cmd, desc: *later }
        projections:
          files: ["${base-path}/projections/**", "${base-path}/internal/projections/**", "!$test"]
          deny:
            - { pkg: flextwin/migrations, desc: *later }
            - { pkg: flextwin/adapters, desc: *later }
            - { pkg: flextwin/internal/adapters, desc: *later }
            - { pkg: flextwin/cmd, desc: *later }
        migrations:
          files: ["${base-path}/migrations/**", "!$test"]
          deny:
            - { pkg: flextwin/adapters, desc: *later }
            - { pkg: flextwin/internal/adapters, desc: *later }
            - { pkg: flextwin/cmd, desc: *later }
        adapters:
          files: ["${base-path}/adapters/**", "${base-path}/internal/adapters/**", "!$test"]
          deny:
            - { pkg: flextwin/cmd, desc: *later }
        twin-without-io:
          files: ["${base-path}/twin/**", "${base-path}/internal/twin/**", "!$test"]
          deny:
            - { pkg: os, desc: &io "twin does no I/O: declare an interface and implement it in adapters" }
            - { pkg: syscall, desc: *io }
            - { pkg: net, desc: *io }
            - { pkg: database, desc: *io }
            - { pkg: github.com/jackc, desc: *io }
            - { pkg: github.com/golang-migrate, desc: *io }
            - { pkg: github.com/nats-io, desc: *io }

    # Planners and projections get a state.Reader, and may not name the state that can be changed.
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^state\.(Tx|Begin|New|Restore|Savepoint)$
          pkg: ^flextwin/internal/twin/state$
          msg: only the kernel, plans and what-ifs change a state; use a Reader or its Scratch

    nolintlint:
      require-explanation: true
      require-specific: true

    revive:
      rules:
        - name: context-as-argument
          arguments: [{ allow-types-before: "*testing.T,testing.TB" }]
        - name: context-keys-type
        - name: dot-imports
        - name: error-naming
        - name: error-return
        - name: errorf
        # A method that implements an interface is documented there.
        - name: exported
          arguments: [disable-checks-on-methods, disable-stuttering-check]
        - name: increment-decrement
        - name: indent-error-flow
        - name: package-comments
        - name: range
        - name: receiver-naming
        - name: superfluous-else
        - name: time-naming
        - name: unreachable-code
        - name: var-declaration

  exclusions:
    presets:
      - std-error-handling
    rules:
      - { linters: [forbidigo], path-except: (^|/)(planners|projections)/ }
      - { linters: [forbidigo], path: _test\.go$ }

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
