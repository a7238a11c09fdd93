- id: synac-check
  name: synac modules match their sources
  description: Fails if a module that is being committed is stale, edited or missing.
  language: python
  entry: synac compile --check --staged
  # A change to an included file or to a module matters too, so all sources are checked.
  args: ["*.asm"]
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit, manual]
  minimum_pre_commit_version: 3.2.0
