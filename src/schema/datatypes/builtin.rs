macro_rules! builtins {
    ($($variant:ident = $name:literal: $base:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Builtin { $($variant,)* }

        impl Builtin {
            pub const ALL: &[Builtin] = &[$(Builtin::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Builtin::$variant => $name,)* }
            }

            /// The type it restricts; `anySimpleType` is its own.
            pub fn base(self) -> Builtin {
                match self { $(Builtin::$variant => Builtin::$base,)* }
            }
        }
    };
}

builtins! {
    AnySimpleType = "anySimpleType": AnySimpleType,
    String = "string": AnySimpleType,
    Boolean = "boolean": AnySimpleType,
    Decimal = "decimal": AnySimpleType,
    Float = "float": AnySimpleType,
    Double = "double": AnySimpleType,
    Duration = "duration": AnySimpleType,
    DateTime = "dateTime": AnySimpleType,
    Time = "time": AnySimpleType,
    Date = "date": AnySimpleType,
    GYearMonth = "gYearMonth": AnySimpleType,
    GYear = "gYear": AnySimpleType,
    GMonthDay = "gMonthDay": AnySimpleType,
    GDay = "gDay": AnySimpleType,
    GMonth = "gMonth": AnySimpleType,
    HexBinary = "hexBinary": AnySimpleType,
    Base64Binary = "base64Binary": AnySimpleType,
    AnyUri = "anyURI": AnySimpleType,
    QName = "QName": AnySimpleType,
    Notation = "NOTATION": AnySimpleType,
    NormalizedString = "normalizedString": String,
    Token = "token": NormalizedString,
    Language = "language": Token,
    NmToken = "NMTOKEN": Token,
    NmTokens = "NMTOKENS": AnySimpleType,
    Name = "Name": Token,
    NcName = "NCName": Name,
    Id = "ID": NcName,
    IdRef = "IDREF": NcName,
    IdRefs = "IDREFS": AnySimpleType,
    Entity = "ENTITY": NcName,
    Entities = "ENTITIES": AnySimpleType,
    Integer = "integer": Decimal,
    NonPositiveInteger = "nonPositiveInteger": Integer,
    NegativeInteger = "negativeInteger": NonPositiveInteger,
    Long = "long": Integer,
    Int = "int": Long,
    Short = "short": Int,
    Byte = "byte": Short,
    NonNegativeInteger = "nonNegativeInteger": Integer,
    UnsignedLong = "unsignedLong": NonNegativeInteger,
    UnsignedInt = "unsignedInt": UnsignedLong,
    UnsignedShort = "unsignedShort": UnsignedInt,
    UnsignedByte = "unsignedByte": UnsignedShort,
    PositiveInteger = "positiveInteger": NonNegativeInteger,
}

impl Builtin {
    pub fn from_name(name: &str) -> Option<Builtin> {
        Self::ALL.iter().copied().find(|builtin| builtin.name() == name)
    }

    /// The topmost type above it, short of `anySimpleType`.
    pub fn primitive(self) -> Builtin {
        if self.base() == Builtin::AnySimpleType { self } else { self.base().primitive() }
    }

    pub fn derives_from(self, ancestor: Builtin) -> bool {
        self == ancestor || (self != Builtin::AnySimpleType && self.base().derives_from(ancestor))
    }

    /// For the three list types, the type of an item.
    pub fn item(self) -> Option<Builtin> {
        match self {
            Builtin::NmTokens => Some(Builtin::NmToken),
            Builtin::IdRefs => Some(Builtin::IdRef),
            Builtin::Entities => Some(Builtin::Entity),
            _ => None,
        }
    }

    /// Whether a DTD has an attribute type of the same name.
    pub fn is_in_dtd(self) -> bool {
        self.item().is_some() || matches!(self, Builtin::NmToken | Builtin::Id | Builtin::IdRef | Builtin::Entity)
    }
}
