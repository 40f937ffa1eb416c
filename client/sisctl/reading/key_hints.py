"""Keys that engineers reach for, where the nearest spelling would be the wrong mend."""

SYNONYMS = {
    word: key
    for key, words in {
        "du_rate": "λdu λ_du lambda_du du",
        "dd_rate": "λdd λ_dd lambda_dd dd",
        "dangerous_rate": "λd λ_d lambda_d",
        "spurious_rate": "λs λ_s lambda_s safe_rate",
        "dangerous_mttf": "mttfd mttf_d",
        "diagnostic_coverage": "dc",
        "proof_test_coverage": "ptc cpt",
        "beta": "β ccf",
        "beta_d": "βd β_d",
        "repair_time": "mttr mrt",
        "mission_time": "useful_life lifetime",
        "partial_test": "pst pvst partial_stroke",
        "test_interval": "ti pti proof_test_interval",
        "interval": "test_interval",
        "overhaul_interval": "turnaround turnaround_interval",
        "hourly_cost": "hourly_rate labour_rate labor_rate",
        "architecture": "voting",
        "target_sil": "sil",
    }.items()
    for word in words.split()
}

ADVICE = {
    word: advice
    for words, advice in (
        (
            "test_interval",
            "it belongs to a design, a subsystem, its installed section or maintenance",
        ),
        ("proof_test_coverage diagnostic_coverage", "it belongs to a device"),
        ("repair_time test_time mission_time partial_test", "it belongs to a subsystem"),
        ("beta beta_d", "it belongs to a separation, which a design then names"),
        ("rrf target_rrf", "give a function max_pfd, which is 1 / RRF"),
        ("sff", "the safe failure fraction is computed from the rates, so remove it"),
    )
    for word in words.split()
}
