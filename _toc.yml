format: jb-book
root: book/index
parts:
  - caption: The paper
    chapters:
      - file: notebooks/section_1
      - file: notebooks/figure_1
      - file: notebooks/section_2a
      - file: notebooks/section_2b
      - file: notebooks/section_3a
      - file: notebooks/section_3b
      - file: notebooks/figure_2
      - file: notebooks/closures
      - file: notebooks/section_4a
      - file: notebooks/section_4b
      - file: notebooks/figure_3
      - file: notebooks/figure_4
      - file: notebooks/section_5
      - file: notebooks/appendix_a
      - file: notebooks/figure_5
      - file: notebooks/appendix_b
      - file: notebooks/figure_6
  - caption: Check
    chapters:
      - file: notebooks/simulator
      - file: notebooks/transition
      - file: notebooks/claims
      - file: notebooks/misprints
  - caption: Past the paper
    chapters:
      - file: notebooks/marginals
      - file: notebooks/causes
      - file: notebooks/degree_model
      - file: notebooks/open_questions
      - file: notebooks/group_model
      - file: notebooks/chance
      - file: notebooks/which_model
  - caption: Use it
    chapters:
      - file: notebooks/explore
      - file: notebooks/your_own_data
      - file: notebooks/first_cases
  - caption: Tutorial
    chapters:
      - file: notebooks/extend
      - file: notebooks/invent
      - file: notebooks/new_closure
  - caption: Look up
    chapters:
      - file: book/paper
      - file: book/notation
      - file: book/references
  - caption: Manual
    chapters:
      - file: book/manual/install
      - file: book/manual/rerun
      - file: book/manual/commands
      - file: book/manual/processes
      - file: book/manual/files
      - file: book/manual/api
      - file: book/manual/performance
      - file: book/manual/architecture
      - file: book/manual/record
