"""Telling English captions from others, so that a multilingual encoder can be suggested."""

import re
from collections.abc import Sequence

# Function words and the commonest tags. A word that both sides use, such as "die" or "in", is on neither.
_ENGLISH = """the of and with is are on at to from by for his her their its this that two three while near
    through over into some there people man woman boy girl child children dog dogs cat cats bird birds horse
    beach sea lake river mountain mountains forest tree trees flower flowers sky sun sunset snow city street
    house church bridge car boat family holiday wedding birthday food night summer garden red blue green
    black white yellow old young small view landscape"""
_OTHER = {
    "German": """der das ein eine einem einen einer und mit auf im ist sind von zu zwei dem bei vor über hund
        hunde katze vogel pferd berg berge wald baum blume blumen himmel sonne sonnenuntergang schnee stadt
        straße haus kirche brücke meer fluss urlaub familie hochzeit mann frau kinder wasser wiese garten""",
    "French": """le les une des du et avec dans sur est sont deux au aux chien oiseau cheval plage mer lac
        montagne forêt arbre fleur fleurs ciel soleil neige ville rue maison église pont voiture bateau
        famille vacances mariage homme femme enfant fille eau nuit jardin paysage""",
    "Spanish": """el los las una unos con del por para está sobre perro gato pájaro caballo playa lago
        montaña bosque árbol flor flores cielo atardecer nieve ciudad calle casa iglesia puente coche barco
        familia vacaciones boda hombre mujer niño niña agua noche paisaje""",
    "Italian": """il gli uno della nella sulla sul che di gatto uccello cavallo spiaggia montagna albero
        fiore fiori tramonto neve città strada chiesa famiglia vacanza uomo bambino acqua notte""",
    "Portuguese": """um uma em na dos não cachorro cão praia montanha floresta árvore céu cidade rua igreja
        homem mulher criança""",
    "Dutch": "het een op zijn naar twee hond paard bos bloem zee stad straat huis kerk vakantie vrouw",
    "Nordic": "och og på ett är er som av katt skog fjell sjö blomma hus",
    "Polish and Czech": "się jest przy nad pies kot kočka plaża góry morze ulica dom",
    "Turkish": "bir ve ile köpek kedi deniz",
    "Indonesian": "yang dengan seorang sedang anjing kucing pantai gunung",
    "several": "un de la en",
}
_ENGLISH_WORDS = frozenset(_ENGLISH.split())
_OTHER_WORDS = frozenset(word for words in _OTHER.values() for word in words.split())
_BORROWED = frozenset(
    {"café", "cafés", "naïve", "façade", "piñata", "jalapeño", "fiancé", "fiancée", "décor"}
)
_WORD = re.compile(r"[^\W\d_]+")
_SAMPLE = 500


def looks_english(captions: Sequence[str]) -> bool:
    """False where a good share of the captions are in other languages. True where there is no telling."""
    sample = captions[:: max(1, len(captions) // _SAMPLE)]
    leanings = [_leaning(caption[:500]) for caption in sample]
    english, other = sum(leaning > 0 for leaning in leanings), sum(leaning < 0 for leaning in leanings)
    return 2 * other <= english or 5 * other < len(sample)


def _leaning(caption: str) -> float:
    """Above zero for English, below for another language."""
    words = _WORD.findall(caption)
    letters = "".join(words)
    if 2 * sum(not _is_latin(letter) for letter in letters) > len(letters):
        return -1
    english = other = 0.0
    for word in words:
        lower = word.lower()
        if lower in _ENGLISH_WORDS or (len(lower) > 5 and lower.endswith("ing")):
            english += 1
        elif lower in _OTHER_WORDS or not (lower.isascii() or lower in _BORROWED):
            # English captions are full of foreign names: Las Vegas, Zürich, Rio de Janeiro.
            named = word != lower or lower in ("de", "la", "del", "di")
            other += 0.5 if named else 1
    return english - other if english or other >= 1 else 0


def _is_latin(letter: str) -> bool:
    return letter < "\u0250" or "\u1e00" <= letter <= "\u1eff"
