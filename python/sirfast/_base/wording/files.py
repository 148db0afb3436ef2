"""Warnings on how files and publishers' formats were read."""

WORDING = {
    "row_of_words": "Left out {row}, which has words and no counts.",
    "name_suggests_other": (
        "The counts in {file} were read as confirmed cases, though its name suggests {measure}. "
        "Put it in a folder with the cases, and read the folder."
    ),
    "blanks_and_no_zeros": (
        "{file} has blanks and no zeros. They were taken as unknown; pass absent='zero' if they "
        "had no cases."
    ),
    "cells_suggest_other": (
        "The counts in {file} were read as confirmed cases, though they seem to be {what}."
    ),
    "name_lacks_cases": (
        "The counts in {file} were read as confirmed cases, though its name does not say so. Put "
        "'cases' in it if they are."
    ),
    "erratum": "Left out a row for {region!r} on {date}, which {why}.",
    "taken_for_confirmed": "The counts in {file} were taken to be confirmed cases.",
    "undated_file_rows": "Left out the rows of {file} that have no date.",
    "larger_count_used": "Of two rows for one place, as for {example}, the larger count was used.",
    "no_country": "Left out {places} of {measure} with no country.",
    "negative_as_blank": "Read {counts} of {measure} as blank, first for {region!r} on {date}.",
    "recoveries_drop": (
        "Recoveries stop and drop to 0 in {regions} ({example!r} on {date}), where 0 means not "
        "reported; analyse with recovery='auto'."
    ),
    "no_place_kept": "{names}: not a place, so without a population.",
    "no_place_left_out": "Left out rows that are no place: {names}.",
    "blanks_carried": "Blank {measure} in parts of {names} count at their last value.",
    "encoding_guessed": (
        "{file} is not UTF-8 (line {line:,}), and its encoding was taken to be {encoding}, which "
        "gives {examples}. To confirm or correct that, pass {remedy}."
    ),
    "short_lines": (
        "{file} has {lines} with fewer fields than the header (first line {first:,}); the rest "
        "were read as blank. Was it cut short?"
    ),
    "unfamiliar_sheets": (
        "In {file}, {sheets} was not read, since its header is unfamiliar; sheet= (--sheet) "
        "chooses it."
    ),
    "days_from_1904": (
        "{file} counts days from 1904, but some dates are bare numbers, which were counted from "
        "1900 and may be 1,462 days early. Give their cells a date format."
    ),
    "unsaved_formulas": (
        "{sheet} has {formulas} with no saved value, in {columns} from row {first:,}. Open the "
        "workbook in a spreadsheet and save it, so that they are not blank."
    ),
    "merged_cells": (
        "In {sheet}, the merged cells of {columns} were repeated in each of their rows."
    ),
    "folder_columns": "In {folder}, the folders' {columns} is a column only of Parquet files.",
    "files_left_out": (
        "Left out {files} in {folder}: {names}. To have a table read, give it an ending such as "
        ".csv, and no leading underscore."
    ),
}
