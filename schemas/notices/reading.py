"""Notices about how a file was read."""

NOTICES = {
    "unsigned_currents": (
        "No current in {header} is negative, though most lightning is, so figures by polarity will be wrong. If a "
        "column has the signs, name it with --column polarity=HEADER.",
        "Ninguna corriente de {header} es negativa, aunque la mayoría de los rayos lo son, así que las cifras por "
        "polaridad serán erróneas. Si una columna trae el signo, use --column polarity=COLUMNA.",
    ),
    "amperes": (
        "The currents in {header} were read as amperes, since they run to thousands.",
        "Las corrientes de {header} se leyeron en amperios, pues llegan a miles.",
    ),
    "no_currents": (
        "No column of peak currents was found. If there is one, name it with --column current=HEADER.",
        "No se halló una columna de corriente pico. Si existe, indíquela con --column current=COLUMNA.",
    ),
    "cloud_by_height": (
        "Rows whose {header} is above 0 were read as cloud pulses. If it is the land's height, give --column height=.",
        "Las filas con {header} mayor que 0 se leyeron como pulsos de nube. Si es la altura del terreno, use "
        "--column height=.",
    ),
    "column_unused:height": (
        "{header} was taken for the land's height, and every row for a ground stroke. If it is above 0 only for cloud "
        'pulses, give --column "height={header}".',
        "{header} se tomó por la altura del terreno, y cada fila por una descarga a tierra. Si solo es mayor que 0 en "
        'los pulsos de nube, use --column "height={header}".',
    ),
    "column_unused:type": (
        "{header} has {values}, and was not read: every row counts as a ground stroke. If it tells cloud from ground, "
        'give --column "type={header}", and say what each value means with --types.',
        "{header} trae {values} y no se leyó: cada fila cuenta como descarga a tierra. Si distingue nube de tierra, "
        'use --column "type={header}" e indique con --types qué significa cada valor.',
    ),
    "column_unused:sorts": (
        "{header} has {values}, and was not read: rows of each sort count alike. Remove any that should not count.",
        "{header} trae {values} y no se leyó: todas esas filas cuentan por igual. Quite las que no deban contar.",
    ),
    "column_unused:count": (
        "{header} holds counts, and was not read: each row counts as one stroke. If each is a flash, and this counts "
        'its strokes, give --column "multiplicity={header}".',
        "{header} trae conteos y no se leyó: cada fila cuenta como una descarga. Si cada una es un rayo y esta columna "
        'cuenta sus descargas, use --column "multiplicity={header}".',
    ),
    "types_not_used": (
        "--types was not used for {file}, where no column of types was read. Name one with --column type=HEADER.",
        "--types no se usó en {file}, donde no se leyó una columna de tipos. Indíquela con --column type=COLUMNA.",
    ),
    "types_not_used:layout": (
        "The codes that the {layout} layout fixes were read as it has them, and not as --types does.",
        "Los códigos que fija el formato de {layout} se leyeron según él, y no según --types.",
    ),
    "last_line_cut": (
        "The last line of {file} has no line end, so its {header} ({value}) may be cut short. It was read as it "
        "stands. If the file was still being written or copied, withdraw it and ingest the whole one.",
        "La última línea de {file} no tiene fin de línea, así que su {header} ({value}) puede estar cortado. Se leyó "
        "tal cual. Si el archivo aún se escribía o copiaba, retírelo e ingrese el completo.",
    ),
    "mixed_records": (
        "{file} has both strokes and whole flashes. They are different events, and were kept as marked.",
        "{file} trae descargas y rayos completos. Son eventos distintos y se guardaron como tales.",
    ),
    "whole_flashes:file": (
        "By {header}, the rows are whole flashes, not strokes.",
        "Según {header}, las filas son rayos completos, no descargas individuales.",
    ),
    "column_not_found": (
        "{file} has no column {header}, so it was read without --column {field}={header}.",
        "{file} no tiene la columna {header}, así que se leyó sin --column {field}={header}.",
    ),
    "crs_not_used": (
        "{one} and {other} were read as WGS84 degrees. --crs applies only to columns of x and y.",
        "{one} y {other} se leyeron como grados WGS84. --crs solo se aplica a columnas de x e y.",
    ),
    "x_is_easting": (
        "{east} was read as the easting, but in {crs} X may be the northing. If so, give {swap}.",
        "{east} se leyó como este, aunque en {crs} a veces se llama X al norte. Si es así, use {swap}.",
    ),
    "vertices_as_towers": (
        "{file} is a drawn line, so its {count} vertices stand for the towers.",
        "{file} es una línea dibujada, así que sus {count} vértices hacen de torres.",
    ),
    "long_span": (
        "{file} jumps {gap} from {start} to {end}. Is a tower missing or misplaced?",
        "{file} salta {gap} de {start} a {end}. ¿Falta una torre o está mal ubicada?",
    ),
    "route_turns_back": (
        "{file} turns back on itself at tower {tower}. Are the towers in order there?",
        "{file} se devuelve en la torre {tower}. ¿Están las torres en orden allí?",
    ),
    "repeated_tower": (
        "{file} has more than one tower named {tower}.",
        "{file} tiene más de una torre llamada {tower}.",
    ),
    "skipped": ("Left out, as not holding this table: {listed}.", "Se omitió, por no contener esta tabla: {listed}."),
    "no_rows": ("{file} has no rows.", "{file} no tiene filas."),
    "many_rejected": (
        "{bad:,} of {rows:,} rows were rejected. The first is {example}.",
        "Se rechazaron {bad:,} de {rows:,} filas. La primera es {example}.",
    ),
    "ellipse_left_out": (
        "{header} was left out: it may be a full axis, or its unit is unclear. Rename it {field} if it is that.",
        "Se omitió {header}: no está clara su unidad o si es un semieje. Renómbrela {field} si lo es.",
    ),
    "cells_left_empty": (
        "Some cells of {header} hold no valid value, and were left empty.",
        "Algunas celdas de {header} no tienen un valor válido y quedaron vacías.",
    ),
    "unknown_field": (
        "--column {field}={header} was not used for {file}, whose fields are {fields}.",
        "--column {field}={header} no se usó en {file}, cuyos campos son {fields}.",
    ),
    "total_row": (
        "Row {line} of {file} is a total, and was left out.",
        "La fila {line} de {file} es un total y se omitió.",
    ),
    "timezone_assumed": (
        "The times in {title} carry no zone and were read as UTC. If they are local, give --input-timezone.",
        "Las horas de {title} no indican zona y se leyeron como UTC. Si son locales, use --input-timezone.",
    ),
    "timezone_differs": (
        "{header} names the zone {named}, but its times were read in {timezone}, as --input-timezone says.",
        "{header} indica la zona {named}, pero sus horas se leyeron en {timezone}, según --input-timezone.",
    ),
    "timezone_not_used": (
        "The times of {what} are in UTC, so the zone {timezone} was not applied to them.",
        "Las horas de {what} están en UTC, así que no se les aplicó la zona {timezone}.",
    ),
}
