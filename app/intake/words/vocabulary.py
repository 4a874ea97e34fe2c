"""Everyday words of headers, in lower case, singular and without accents, by what they speak of."""

from enum import Enum, auto


class Topic(Enum):
    STUDENT = auto()
    SCHOOL = auto()
    PROGRAMME = auto()
    ID = auto()
    NAME = auto()
    EMAIL = auto()
    PARENT = auto()
    BIRTH = auto()
    RESPONSE = auto()
    TIME = auto()
    SEATS = auto()
    FREE = auto()
    TOTAL = auto()
    CHOICE = auto()
    RANK = auto()
    RATING = auto()
    UTILITY = auto()
    PRIORITY = auto()
    POINTS = auto()
    DISTANCE = auto()
    LOTTERY = auto()
    CLAIM = auto()  # a ground for priority
    AGAINST = auto()  # a yes counts against the student
    CURRENT = auto()
    FORMER = auto()
    ASSIGNED = auto()
    GROUP = auto()
    TAGS = auto()
    AREA = auto()
    SITE = auto()
    LATITUDE = auto()
    LONGITUDE = auto()
    RESERVE = auto()
    ASIDE = auto()  # has no part in admission


WORDS = {
    Topic.STUDENT: (
        "student pupil child children kid applicant candidate learner participant alumno alumna"
        " alumnado estudiante postulante solicitante nino nina aspirante eleve etudiant enfant"
        " candidat aluno aluna estudante crianca candidato mrun rut run upn ine dni nie curp cpf"
        " osis sid ssid nia"
    ),
    Topic.SCHOOL: (
        "school sch establishment academy college centre center institution project nursery"
        " escuela colegio centro establecimiento liceo ecole etablissement lycee escola"
        " estabelecimento unidade creche rbd dbn urn uai rne inep cct cue nces dfe laestab"
    ),
    Topic.PROGRAMME: (
        "program programme course track grade level stream programa curso nivel grado jornada"
        " niveau filiere formation section serie turma turno"
    ),
    Topic.ID: (
        "id code no num number nr ref reference key identifier cod codigo numero nro clave folio"
        " identificador identifiant matricule matricula mrun rut run upn ine dni nie curp cpf osis"
        " sid ssid nia rbd dbn urn uai rne inep cct cue nces dfe laestab"
    ),
    Topic.NAME: (
        "name surname forename nombre apellido denominacion nom prenom libelle denomination nome"
        " sobrenome"
    ),
    Topic.EMAIL: "email mail username correo electronico courriel mel eletronico",
    Topic.PARENT: (
        "parent guardian carer mother father apoderado tutor padre madre"
        " responsable responsavel encarregado"
    ),
    Topic.BIRTH: "birth dob born birthday nacimiento naissance nascimento",
    Topic.RESPONSE: (
        "response respondent submission application entry form respuesta solicitud postulacion"
        " reponse dossier demande candidature resposta inscricao inscripcion candidatura"
    ),
    Topic.TIME: (
        "timestamp time date submitted recorded fecha hora marca temporal horodateur horodatage"
        " heure carimbo data"
    ),
    Topic.SEATS: (
        "capacity cap seat place spot slot space opening vacancy vacancie quota pan intake"
        " admission cupo vacante plaza puesto capacidad oferta capacite accueil offre vaga"
        " capacidade lugare lotacao"
    ),
    Topic.FREE: "available vacant free open vacancy vacancie vacante disponible libre disponivei",
    Topic.TOTAL: "total totale totai max maximum maxima maximo published planned",
    Topic.CHOICE: (
        "choice preference pref preferred pick option wish opcion opcione preferencia eleccion"
        " favourite favorite favorita favorito choix voeu voeux souhait opcao opcoe escolha"
    ),
    Topic.RANK: (
        "rank ranking ranked order position orden ordene ordena posicion rang ordre classement"
        " classez ordem posicao classificacao classifique"
    ),
    Topic.RATING: (
        "rating rate star interest interested valoracion calificacion valore califique intere"
        " notez appreciation interet avaliacao avalie interesse"
    ),
    Topic.UTILITY: "utility utilidad utilite utilidade",
    Topic.PRIORITY: (
        "priority prioritie tier band criterion criteria category oversubscription prioridad"
        " prioridade criterio categoria tramo priorite critere categorie escalao"
    ),
    Topic.POINTS: (
        "score point pts gpa merit exam mark puntaje punto puntuacion baremo nota promedio bareme"
        " moyenne note ponto pontuacao bonus test average prueba examen"
    ),
    Topic.DISTANCE: "distance dist km mile metre meter travel walking distancia trayecto trajet",
    Topic.LOTTERY: (
        "lottery random tiebreak tiebreaker tie breaker draw ballot loteria sorteo aleatorio"
        " desempate loterie tirage sort aleatoire sorteio"
    ),
    Topic.CLAIM: (
        "sibling sib brother sister staff employee teacher zone zoned catchment walk resident"
        " feeder looked lac foster ehcp sen send iep disability medical faith baptised baptized"
        " income premium fsm ctip alumni military hermano hermana funcionario exalumno prioritario"
        " zona discapacidad vulnerable numerosa fratrie frere soeur boursier secteur handicap"
        " twin meal prioritaire irmao irma deficiencia bolsa renda"
    ),
    Topic.AGAINST: "out outside late non fuera tardia hors retard fora atrasada",
    Topic.CURRENT: "current currently present actual actuel actuelle atual",
    Topic.FORMER: (
        "previous prior former home nearest closest local enrolled attend attending attended"
        " attendance origin anterior origen procedencia matriculado origine precedent origem"
    ),
    Topic.ASSIGNED: (
        "assigned assignment allocated allocation offered placement placed admitted result"
        " asignado asignada asignacion admitido affectation affecte attribue alocado alocada"
        " colocacao"
    ),
    Topic.GROUP: "group grupo groupe",
    Topic.TAGS: "tag etiqueta etiquette",
    Topic.AREA: (
        "area district region borough neighborhood neighbourhood ward municipality zone zona"
        " comuna distrito barrio municipio commune quartier secteur bairro regiao concelho"
    ),
    Topic.SITE: "site campus building sede edificio batiment predio",
    Topic.LATITUDE: "lat latitude latitud",
    Topic.LONGITUDE: "lon lng long longitude longitud",
    Topic.RESERVE: "reserve reserved reserva reservee cuota cota",
    Topic.ASIDE: (
        "zip postcode postal phone telephone telefono telefone cep age edad idade gender sex sexo"
        " sexe genero mujer hombre agree consent confirm accept acepto accepte aceito concordo"
        " term finished progress duration status comment reason why year ano annee ip newsletter"
    ),
}
FILLERS = (
    "a an the of for to in at is your our s please full de del la el los las su en du des le les"
    " l d votre da do dos das o e n q address direccion adresse endereco completo complet"
    " last given middle family familia famille paterno materno"
)

_ORDINALS = [
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth"
    " fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth",
    "one two three four five six seven eight nine ten eleven twelve",
    "primera segunda tercera cuarta quinta sexta septima octava novena decima",
    "primero segundo tercero cuarto quinto sexto septimo octavo noveno decimo",
    "primer segundo tercer",
    "premier deuxieme troisieme quatrieme cinquieme sixieme septieme huitieme neuvieme dixieme",
    "premiere seconde",
    "primeira segunda terceira quarta quinta sexta setima oitava nona decima",
    "primeiro segundo terceiro quarto quinto sexto setimo oitavo nono decimo",
    "top",
]
ORDINALS = {word: n for words in _ORDINALS for n, word in enumerate(words.split(), 1)}
