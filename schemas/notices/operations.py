"""Alerts. Each trouble has its words, and as `:over` those for its end."""

NOTICES = {
    "file_refused": (
        "Refused, and set aside in inbox/refused: {subjects}. {why}",
        "Rechazado y apartado en inbox/refused, junto a su motivo: {subjects}.",
    ),
    "file_refused:over": ("No longer among the refused files: {subjects}.", "Ya no está rechazado: {subjects}."),
    "feed_down": ("A feed is down: {subjects}. {why}", "Una fuente falla: {subjects}. `keraunic fetch` dice por qué."),
    "feed_down:over": ("The feed works again: {subjects}.", "La fuente funciona de nuevo: {subjects}."),
    "no_records": ("{why}", "Hace días que no llega ningún registro nuevo."),
    "no_records:over": ("Records arrive again.", "Vuelven a llegar registros."),
    "days_missing": (
        "Data seem to be missing from {subjects}. `keraunic missing` lists the days.",
        "Parece que faltan datos desde el {subjects}. `keraunic missing` da los días.",
    ),
    "days_missing:over": (
        "The days from {subjects} are no longer in doubt.",
        "Los días desde el {subjects} ya no están en duda.",
    ),
    "sensor_silent": ("Silent sensors: {subjects}.", "Sensores en silencio: {subjects}."),
    "sensor_silent:over": ("No longer silent: {subjects}.", "Ya no están en silencio: {subjects}."),
    "sensor_drifted": (
        "Drifted sensors: {subjects}. Run `keraunic network recalibrate`.",
        "Sensores desviados: {subjects}. Ejecute `keraunic network recalibrate`.",
    ),
    "sensor_drifted:over": ("No longer drifted: {subjects}.", "Ya no están desviados: {subjects}."),
    "study_failed": (
        "A study did not run: {subjects}. {why}",
        "Un estudio no se ejecutó: {subjects}. Ejecútelo a mano para ver el motivo.",
    ),
    "study_failed:over": ("The study runs again: {subjects}.", "El estudio se ejecuta de nuevo: {subjects}."),
    "stage_failed": (
        "A stage of the night failed: {subjects}. {why}",
        "Falló una etapa de la noche: {subjects}. `keraunic nightly` dice por qué.",
    ),
    "stage_failed:over": ("The stage works again: {subjects}.", "La etapa funciona de nuevo: {subjects}."),
    "night_crashed": (
        "A night was cut off before its end. Nothing was lost, and the next takes up its work. {why}",
        "Una ejecución nocturna se interrumpió. No se perdió nada, y la siguiente retoma su trabajo.",
    ),
    "night_crashed:over": ("A night has run to its end again.", "Una ejecución nocturna ha vuelto a terminar."),
    "recalibration_failed": (
        "The monthly calibration failed. {why}",
        "Falló la calibración mensual. `keraunic network recalibrate` dice por qué.",
    ),
    "recalibration_failed:over": ("The monthly calibration works again.", "La calibración mensual funciona de nuevo."),
    "alert_title": ("Keraunic, {name}: needs attention", "Keraunic, {name}: requiere atención"),
    "alert_title:over": ("Keraunic, {name}: recovered", "Keraunic, {name}: resuelto"),
    "alert_title:test": ("Keraunic, {name}: a test", "Keraunic, {name}: una prueba"),
    "alert_test": ("Alerts reach you here.", "Las alertas le llegan aquí."),
}
