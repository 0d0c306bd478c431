"""Writes the man page and the completion for bash from the program's own help, so that neither can be stale.

Usage: manual.py SKERRY MAN_PAGE COMPLETION
"""

import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Option:
    names: list[str]
    argument: str
    meaning: str


@dataclass
class Command:
    name: str
    purpose: str
    usage: str
    options: list[Option]


def printed(*words: str) -> str:
    return subprocess.run(words, capture_output=True, text=True, check=True).stdout


def options_in(text: str) -> list[Option]:
    """Boost prints `  -o [ --output ] DIR   meaning`, and indents the rest of a meaning further."""
    options = []
    for entry in re.split(r"^  (?=-)", text.split("Options:\n")[1], flags=re.MULTILINE)[1:]:
        found = re.match(r"(?:(-\w) \[ (--\S+) \]|(--\S+))(?: (\S+))?\s+(.*)", entry, re.DOTALL)
        assert found is not None, entry
        names = [name for name in found.group(1, 2, 3) if name]
        options.append(Option(names, found[4] or "", " ".join(found[5].split())))
    return options


def commands_of(program: str) -> list[Command]:
    commands = []
    for name, purpose in re.findall(r"^  skerry (\w+).*?   +(.*)", printed(program, "--help"), re.MULTILINE):
        text = printed(program, name, "--help")
        commands.append(
            Command(name, purpose, text.splitlines()[0].removeprefix("Usage: "), options_in(text))
        )
    return commands


def roff(text: str) -> str:
    return "\\&" + text.replace("\\", "\\e").replace("-", "\\-").replace("'", "\\(aq").replace("`", "\\(ga")


def man_page(version: str, commands: list[Command]) -> str:
    lines = [
        f'.TH SKERRY 1 "" "{version}" "User Commands"',
        ".SH NAME",
        "skerry \\- predict what introduced species do to an island's natives",
        ".SH SYNOPSIS",
        ".nf",
        *(roff(command.usage) for command in commands),
        ".fi",
        ".SH DESCRIPTION",
        "Skerry meshes a coastline, and solves each species' reaction-diffusion equation on it by finite",
        "elements. One parameter file is one scenario.",
        ".SH COMMANDS",
    ]
    for command in commands:
        lines += [f".SS {command.name}", roff(command.purpose[0].upper() + command.purpose[1:] + ".")]
        for option in command.options:
            heading = f"\\fB{roff(', '.join(option.names))}\\fR \\fI{roff(option.argument)}\\fR"
            lines += [".TP", heading, roff(option.meaning)]
    lines += [
        ".SH EXIT STATUS",
        "0 on success, 2 for bad input, and 1 for any other failure or for a run that was stopped.",
        ".SH SEE ALSO",
        "The manual starts at share/doc/skerry/README.md, and scenarios to start from are in",
        "share/skerry/params. Both are under the prefix of the installation, which is /usr for the package.",
    ]
    return "\n".join(lines) + "\n"


def completion(commands: list[Command], models: list[str]) -> str:
    """Where it offers nothing, bash completes the name of a file."""
    cases = "".join(
        f"    {command.name}) options='{' '.join(option.names[-1] for option in command.options)}' ;;\n"
        for command in commands
    )
    return f"""_skerry() {{
  local typed=${{COMP_WORDS[COMP_CWORD]}} options='' words=''
  case ${{COMP_WORDS[1]}} in
{cases}  esac
  if ((COMP_CWORD == 1)); then
    words='{' '.join(command.name for command in commands)} --help --version'
  elif [[ $typed == -* ]]; then
    words=$options
  elif [[ ${{COMP_WORDS[COMP_CWORD - 1]}} == --sample ]]; then
    words='lhs sobol'
  elif [[ ${{COMP_WORDS[1]}} == models ]]; then
    words='{' '.join(models)}'
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$typed")
}}
complete -o default -F _skerry skerry
"""


def main(program: str, man_file: str, completion_file: str) -> None:
    commands = commands_of(program)
    models = re.findall(r"^  (\S+)", printed(program, "models"), re.MULTILINE)
    Path(man_file).write_text(man_page(printed(program, "--version").strip(), commands), encoding="utf-8")
    Path(completion_file).write_text(completion(commands, models), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
